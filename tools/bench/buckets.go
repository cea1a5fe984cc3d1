package main

import (
	"github.com/tailor-engine/tailor/plugins/slottedbucket"
	"github.com/tailor-engine/tailor/plugins/tokenbucket"
)

func bucketRows() []row {
	tail := func(at string) measurement {
		return inProcess(slottedbucket.Model, "period=10 pool=19 arrivals=onoff(0.02,10)", 30, "queue.tail("+at+")")
	}
	const policer = "period=1 pool=2500 buffer=2500 arrivals=poisson(0.99)"
	const large = "solve slotted-bucket --digits 30 period=50 pool=1000 arrivals=onoff(0.0005,10,31)"
	return []row{
		{"slotted-bucket, tail at 1,000,000", tail("1000000"), "tail at 1,000", tail("1000"), 5},
		{"slotted-bucket, tails through 10,000", tail("0..10000"), "through 1,000", tail("0..1000"), 10},
		{"slotted-bucket, 32 states, period 50, pool 1000, memory", memory(large), "", nil, 200},
		{
			"slotted-bucket, 32 states, period 50, pool 1000, time", command(large),
			"commit " + release, released(large), 0.05,
		},
		{
			"token-bucket, loss at 5,000, 30 digits",
			inProcess(tokenbucket.Model, policer, 30, "loss"),
			"forward recursion in Arb",
			peer("forward.c", "5000", "99", "30"),
			0.5,
		},
		{
			"token-bucket, loss at 5,000, memory",
			memory("solve token-bucket --digits 30 -m loss " + policer),
			"",
			nil,
			200,
		},
	}
}
