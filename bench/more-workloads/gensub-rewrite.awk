# input: access.log
# Rewrites the requests that did not succeed, with ISO dates and without the host's last part.
$9 != 200 {
    host = gensub(/\.[0-9]+$/, ".0", 1, $1)
    when = gensub(/^\[([0-9]+)\/Mar\/([0-9]+):(.*)/, "\\2-03-\\1T\\3", 1, $4)
    path = gensub(/([a-z])[a-z]*\//, "\\1/", "g", $7)
    site = gensub(/^"https?:\/\/([^\/]+).*/, "\\1", 1, $11)
    print when, host, $9, path, site
}
