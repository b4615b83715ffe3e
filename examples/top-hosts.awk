# The hosts that made the most requests, from web server logs in the common or combined format.
#
#     top-hosts [-v top=10] access.log...

{
    requests[$1]++
    bytes[$1] += $10
}

END {
    if (top == "") top = 10
    n = asorti(requests, hosts, "@val_num_desc")
    for (i = 1; i <= n && i <= top; i++)
        printf "%8d requests %10.1f kB  %s\n", requests[hosts[i]], bytes[hosts[i]] / 1000, hosts[i]
}
