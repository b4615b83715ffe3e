# peers: gawk
# compile: -M
BEGIN {
    product = 1
    for (i = 2; i <= 50000; i++) product *= i
    print product
}
