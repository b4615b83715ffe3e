# Breadth-first search, with a queue of pairs joined by SUBSEP.
BEGIN {
    split("1 -1 0 0", dx); split("0 0 1 -1", dy)
    head = 0; queue[tail++] = 0 SUBSEP 0; distance[0, 0] = 0
    while (tail < 120000) {
        split(queue[head], here, SUBSEP); delete queue[head++]
        for (way = 1; way <= 4; way++) {
            x = here[1] + dx[way]; y = here[2] + dy[way]
            if ((x, y) in distance || (x * 7 + y * 13) % 11 == 0) continue
            farthest = distance[x, y] = distance[here[1], here[2]] + 1
            queue[tail++] = x SUBSEP y
        }
    }
    print tail, farthest
}
