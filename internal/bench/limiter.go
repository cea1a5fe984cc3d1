package main

import (
	"bufio"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"sync"
)

// longTrace writes ten million requests, a hundred a second, from 1,000 clients.
var longTrace = sync.OnceValues(func() (string, error) {
	path := filepath.Join(scratch, "trace.csv")
	file, err := os.Create(path)
	if err != nil {
		return "", err
	}
	out, r := bufio.NewWriter(file), rand.New(rand.NewPCG(1, 2)) // out keeps its first error
	_, _ = out.WriteString("time,client,bytes\n")
	for i, now := 0, int64(17e14); i < 10_000_000; i++ {
		now += int64(r.ExpFloat64() * 1e4)
		_, _ = fmt.Fprintf(out, "%d.%06d,c%d,%d\n", now/1e6, now%1e6, r.IntN(1000), r.IntN(5000))
	}
	return path, errors.Join(out.Flush(), file.Close())
})

func onLongTrace(measure func(path string) measurement) measurement {
	return sync.OnceValues(func() (reading, error) {
		path, err := longTrace()
		if err != nil {
			return reading{}, err
		}
		return measure(path)()
	})
}

func limiterRows() []row {
	replay := func(how func(string) measurement, settings string) measurement {
		return onLongTrace(func(path string) measurement { return how("limiter go-rate " + settings + " --trace " + path) })
	}
	awk := onLongTrace(func(path string) measurement {
		return timed(func() error {
			_, err := output("awk", "-F,", "{ sum += $3 } END { print sum }", path)
			return err
		})
	})
	const whole, each = "rate=150 burst=10", "rate=0.15 burst=10 --key client"
	return []row{
		{"limiter, replaying ten million lines", replay(command, whole), "awk, summing a column", awk, 3},
		{"limiter, replaying ten million lines, memory", replay(memory, whole), "", nil, 100},
		{"limiter, the same for 1,000 clients", replay(command, each), "awk, summing a column", awk, 3},
		{"limiter, the same for 1,000 clients, memory", replay(memory, each), "", nil, 100},
	}
}
