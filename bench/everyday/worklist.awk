# Takes any key from an array and deletes it, until none is left.
BEGIN {
    for (i = 0; i < 12000; i++) waiting["job" i] = i
    while (length(waiting)) {
        for (job in waiting) break
        total += waiting[job]
        delete waiting[job]
    }
    print total
}
