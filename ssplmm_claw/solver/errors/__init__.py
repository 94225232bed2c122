"""What a user is told when a function is wrong, or a run breaks down."""
