# peers: gawk
# Timestamps in several zones.
BEGIN {
    split("Europe/Paris Asia/Tokyo America/Chicago UTC", zone)
    for (i = 0; i < 25000; i++) {
        ENVIRON["TZ"] = zone[i % 4 + 1]
        print strftime("%a %b %e %T %z", 1700000000 + i * 977)
    }
}
