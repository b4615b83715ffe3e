# peers: gawk
# compile: -M
# 5,000 digits by Machin's formula.
function arctan_of_inverse(n,    term, sum, previous, k) {
    sum = term = 1 / n
    for (k = 3; sum != previous; k += 2) {
        previous = sum
        term /= -n * n
        sum += term / k
    }
    return sum
}
BEGIN {
    PREC = 16700
    printf "%.5000f\n", 16 * arctan_of_inverse(5) - 4 * arctan_of_inverse(239)
}
