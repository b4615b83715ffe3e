# peers: gawk
# compile: -M
# 3,000 digits from whole numbers alone.
function quotient(a, b) { return (a - a % b) / b }
BEGIN {
    q = 1; r = 180; t = 60
    for (i = 2; i < 3002; i++) {
        u = 3 * (3 * i + 1) * (3 * i + 2)
        digit = quotient(q * (27 * i - 12) + 5 * r, 5 * t)
        printf "%d", digit
        r = 10 * u * (q * (5 * i - 2) + r - digit * t)
        q *= 10 * i * (2 * i - 1)
        t *= u
    }
    print ""
}
