#!/bin/bash
# parallel.sh BIN LOG: the requests and bytes of each host in LOG, with BIN/map on each piece and BIN/reduce on the results.
# BLOCK is the size of a piece; by default there is one for each core.
set -euo pipefail

bin=${1:?usage: parallel.sh BIN LOG}
log=${2:?usage: parallel.sh BIN LOG}
parallel --pipepart --arg-file "$log" --block "${BLOCK:--1}" --halt now,fail=1 --quote "$bin/map" --jobs 1 | "$bin/reduce"
