# The reduce step: adds up the lines of map.awk, in whatever order they come.
BEGIN { FS = OFS = "\t" }
{ requests[$1] += $2; bytes[$1] += $3 }
END { for (host in requests) print host, requests[host], bytes[host] }
