# input: access.log
# order: any
# Traffic by hour and by the kind of file asked for.
{
    split($4, when, /[\/:]/)
    n = split($7, part, /[\/.?=]+/)
    kind = part[n] ~ /^(html|png|js)$/ ? part[n] : part[n - 1] == "id" ? "query" : "other"
    hits[when[4] "h " kind]++
    if (split($12, agent, /[^A-Za-z]+/) > 1) clients[agent[2]]++
}
END {
    for (key in hits) print key, hits[key]
    for (key in clients) print key, clients[key]
}
