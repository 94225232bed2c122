! q_t + (a q)_x = 0 with a = scale * aux(1) > 0, by f-waves: a user's own Riemann solver.
subroutine rp1(maxmx, meqn, mwaves, maux, mbc, mx, ql, qr, auxl, auxr, fwave, s, amdq, apdq)
    implicit none
    integer, intent(in) :: maxmx, meqn, mwaves, maux, mbc, mx
    double precision, intent(in), dimension(meqn, 1-mbc:maxmx+mbc) :: ql, qr
    double precision, intent(in), dimension(maux, 1-mbc:maxmx+mbc) :: auxl, auxr
    double precision, intent(out) :: fwave(meqn, mwaves, 1-mbc:maxmx+mbc), s(mwaves, 1-mbc:maxmx+mbc)
    double precision, intent(out), dimension(meqn, 1-mbc:maxmx+mbc) :: amdq, apdq
    double precision :: scale
    common /cparam/ scale
    integer :: i
    do i = 2 - mbc, mx + mbc
        s(1, i) = scale * auxl(1, i)
        fwave(:, 1, i) = s(1, i) * ql(:, i) - scale * auxr(1, i - 1) * qr(:, i - 1)
        amdq(:, i) = 0
        apdq(:, i) = fwave(:, 1, i)
    end do
end subroutine

! Twice the true total fluctuation, so that a test can tell that it was called.
subroutine tfluct1(maxmx, meqn, mwaves, maux, mbc, mx, ql, qr, auxl, auxr, adq)
    implicit none
    integer, intent(in) :: maxmx, meqn, mwaves, maux, mbc, mx
    double precision, intent(in), dimension(meqn, 1-mbc:maxmx+mbc) :: ql, qr
    double precision, intent(in), dimension(maux, 1-mbc:maxmx+mbc) :: auxl, auxr
    double precision, intent(out) :: adq(meqn, 1-mbc:maxmx+mbc)
    double precision :: scale
    common /cparam/ scale
    integer :: i
    do i = 1, mx
        adq(:, i) = 2 * scale * auxl(1, i) * (qr(:, i) - ql(:, i))
    end do
end subroutine

subroutine unusual(n, q)
    integer, intent(in) :: n
    real, intent(inout) :: q(n)
    q = 0
end subroutine
