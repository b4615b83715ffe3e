# The map step: the requests and bytes of each host, in one piece of an access log.
BEGIN { OFS = "\t" }
{ requests[$1]++; bytes[$1] += $10 }
END { for (host in requests) print host, requests[host], bytes[host] }
