# `make` builds the example program. Set CC for another compiler or processor.
#
# NATIVE lets the compiler use every instruction of this machine, where it knows how. For a
# program that must also run on older machines: make NATIVE=
NATIVE = `$(CC) -march=native -Werror -E glyphsieve.h >/dev/null 2>&1 && echo -march=native`
CFLAGS = -std=c99 -O3 -Wall -Wextra -pedantic

lookup: lookup.o glyphsieve.o tree.o
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ lookup.o glyphsieve.o tree.o

lookup.o glyphsieve.o tree.o: glyphsieve.h

.c.o:
	$(CC) $(NATIVE) $(CPPFLAGS) $(CFLAGS) -c $<

clean:
	rm -f lookup lookup.o glyphsieve.o tree.o

.PHONY: clean
