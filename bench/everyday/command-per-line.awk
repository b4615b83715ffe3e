# input: sales.tsv
# Starts a command for each record.
NR > 500 { exit }
{ command = "echo " $4; command | getline answer; close(command); print answer }
