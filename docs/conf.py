project = "ssplmm_claw"
extensions = ["sphinx.ext.autodoc", "sphinx.ext.napoleon"]
autodoc_typehints = "none"
autodoc_member_order = "bysource"
napoleon_use_ivar = True
html_show_copyright = False
html_theme_options = {"description": "SSP multistep methods for PyClaw", "page_width": "1050px"}
