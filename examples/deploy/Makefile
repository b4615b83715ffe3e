# Builds bin/NAME from each scripts/NAME.awk, and again when a file that it includes changes.
SCRIPTS := $(wildcard scripts/*.awk)
PROGRAMS := $(SCRIPTS:scripts/%.awk=bin/%)

.PHONY: all check
all: $(PROGRAMS)

bin/%: scripts/%.awk
	awkc build --quiet $< -o $@ --depfile $@.d

check:
	awkc check --deny-warnings $(SCRIPTS)

-include $(PROGRAMS:=.d)
