{ print $1 }
END { if NR print "some" }
