# Writes 20,000 requests that come at 4 a second, and at 40 in busy spells.
# The generator is Park and Miller's, so every awk gives the same trace.
function uniform() { seed = seed * 16807 % 2147483647; return seed / 2147483647 }
BEGIN {
	seed = 1
	print "time,client"
	while (n < 20000) {
		rate = busy ? 40 : 4
		change = busy ? 0.5 : 0.1
		now -= log(uniform()) / (rate + change)
		if (uniform() * (rate + change) < change) busy = !busy
		else printf "%.4f,c%d\n", now, n++ % 7
	}
}
