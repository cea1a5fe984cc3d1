#!/bin/sh
# Reproduces table 2 of Dupuis and Hébuterne, then shows a loss that no double
# can hold. It needs tailor on PATH.
set -eu

format='%-5s %-6s %-6s %-7s %-7s %-9s %-12s %s\n'

# row REDUCED_LOAD LABEL T ARRIVALS [FLAG...]
row() {
	reduced=$1 label=$2 T=$3 arrivals=$4
	shift 4
	# The last measure is the tau/T at which Kingman's bound is 1e-8.
	csv=$(tailor size gcra "T=$T" "arrivals=$arrivals" --find tau --target 'loss<=1e-8' \
		-m 'tau/T' -m 'tau/T*log(1e-8)/log(kingman)' --digits 6 --format csv "$@")
	echo "$csv" | awk -F, -v f="$format" -v r="$reduced" -v l="$label" -v T="$T" '
		NR > 1 { tau[NR] = $1; value[NR] = $4 }
		END {
			printf f, r, l, T, tau[2], sprintf("%.2f", value[3]), sprintf("%.3f", value[4]), value[2], value[5]
		}'
}

block() {
	reduced=$1
	row "$reduced" 0.1 "$2" 'bernoulli(0.1)'
	row "$reduced" 0.2 "$3" 'bernoulli(0.2)'
	row "$reduced" 0.3 "$4" 'bernoulli(0.3)'
	row "$reduced" 0.4 "$5" 'bernoulli(0.4)'
	row "$reduced" M/D/1 1 "poisson($reduced)" --step 0.01
}

echo "The least tau for a loss of at most 1e-8"
echo
# shellcheck disable=SC2059
printf "$format" "T'" p T tau tau/T Kingman loss "loss one step lower"
block 0.25 13/4 2 19/12 11/8
block 0.50 11/2 3 13/6 7/4
block 0.75 31/4 4 11/4 17/8
block 0.90 91/10 23/5 31/10 47/20

echo
echo "A loss far below the range of a double: T=2 tau=2000 arrivals='bernoulli(0.2)'"
echo
tailor solve gcra T=2 tau=2000 arrivals='bernoulli(0.2)' -m loss --digits 30
