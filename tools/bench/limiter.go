package main

import (
	"bufio"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"sync"
	"time"
)

// longTrace returns the writer of ten million requests, a hundred a second, from 1,000 clients.
func longTrace(name, header string, line func(at time.Time, client, bytes int) string) func() (string, error) {
	return sync.OnceValues(func() (string, error) {
		path := filepath.Join(scratch, name)
		file, err := os.Create(path)
		if err != nil {
			return "", err
		}
		out := bufio.NewWriter(file)
		r := rand.New(rand.NewPCG(1, 2)) // out keeps its first error
		_, _ = out.WriteString(header)
		for i, now := 0, int64(17e14); i < 10_000_000; i++ {
			now += int64(r.ExpFloat64() * 1e4)
			_, _ = out.WriteString(line(time.UnixMicro(now).UTC(), r.IntN(1000), r.IntN(5000)))
		}
		return path, errors.Join(out.Flush(), file.Close())
	})
}

var (
	longTable = longTrace("trace.csv", "time,client,bytes\n", func(at time.Time, client, bytes int) string {
		return fmt.Sprintf("%d.%06d,c%d,%d\n", at.Unix(), at.Nanosecond()/1000, client, bytes)
	})
	longLog = longTrace("access.log", "", func(at time.Time, client, bytes int) string {
		return fmt.Sprintf("10.0.%d.%d - - [%s] \"GET /item HTTP/1.1\" 200 %d \"-\" \"curl/8.5.0\"\n",
			client/250, client%250, at.Format("02/Jan/2006:15:04:05 -0700"), bytes)
	})
)

func on(file func() (string, error), measure func(path string) measurement) measurement {
	return sync.OnceValues(func() (reading, error) {
		path, err := file()
		if err != nil {
			return reading{}, err
		}
		return measure(path)()
	})
}

func limiterRows() []row {
	replay := func(file func() (string, error), how func(string) measurement, settings string) measurement {
		return on(file, func(path string) measurement {
			return how("limiter " + settings + " --trace " + path)
		})
	}
	sum := func(file func() (string, error), separator, column string) measurement {
		return on(file, func(path string) measurement {
			return timed(func() error {
				_, err := output("awk", "-F"+separator, "{ sum += $"+column+" } END { print sum }", path)
				return err
			})
		})
	}
	const whole, each = "go-rate rate=150 burst=10", "go-rate rate=0.15 burst=10 --key client"
	const peer = "awk, summing a column"
	awk := sum(longTable, ",", "3")
	rows := []row{
		{"limiter, replaying ten million lines", replay(longTable, command, whole), peer, awk, 1.5},
		{"limiter, replaying ten million lines, memory", replay(longTable, memory, whole), "", nil, 100},
		{"limiter, the same for 1,000 clients", replay(longTable, command, each), peer, awk, 1.5},
		{"limiter, the same for 1,000 clients, memory", replay(longTable, memory, each), "", nil, 100},
		{"limiter, the same from an access log", replay(longLog, command, each), peer, sum(longLog, " ", "10"), 1.5},
		{"limiter, the same from an access log, memory", replay(longLog, memory, each), "", nil, 100},
	}
	// Each limit is near the mean, where the range over the phase has the most steps.
	for _, settings := range []string{
		"fixed-window limit=6000 window=1m",
		"fixed-window limit=6 window=1m --key client",
		"fixed-window limit=15000000 window=1m --cost bytes",
		"sliding-log limit=6000 window=1m",
		"sliding-log limit=6 window=1m --key client",
		"sliding-counter limit=6000 window=1m",
		"sliding-counter limit=6 window=1m --key client",
	} {
		name := "limiter, ten million lines, " + settings
		rows = append(rows,
			row{name, replay(longTable, command, settings), peer, awk, 1.5},
			row{name + ", memory", replay(longTable, memory, settings), "", nil, 100})
	}
	return rows
}
