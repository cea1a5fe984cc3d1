package trace

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tailor-engine/tailor/internal/testkit"
	"github.com/tailor-engine/tailor/rational"
	"golang.org/x/text/encoding/unicode"
)

func all(t *Trace) (requests []Request) {
	for batch := range t.Batches() {
		requests = append(requests, batch...)
	}
	return requests
}

func offsets(t *Trace) string {
	var since []string
	for _, r := range all(t) {
		since = append(since, time.Duration(r.Time-t.First).String())
	}
	return strings.Join(since, " ")
}

// forms all hold requests at 0, 1.5 and 62.25 seconds.
var forms = []string{
	"0\n1.5\n62.25\n",
	"62.25\n1.5\n0",
	"-1.5\n0e0\n6.075E+1\n",
	"1700000000\n1700000001.5\n\n# a pause\n1700000062.250000000\n",
	"1700000000000\n1700000001500\n1700000062250\n",
	"1700000000000000\n1700000001500000\n1700000062250000\n",
	"1700000000000000001\n1700000001500000001\n1700000062250000001\n",
	"offset_ms\n0\n1500\n62250\n",
	"gap\n7\n1.5\n60.75\n",
	"time\n0,0\n1,5\n62,25\n",
	"# time size\n0 7\n1.5  8\n  62.25\t9\n",
	"id,timestamp,size\n1,0,9\n2,1.5,9\n3,62.25,9\n",
	"7,1700000000,a\n8,1700000001.5,b\n9,1700000062.25,c\n",
	"Requests of 2024;;\n;;\nid;Time;note\n1;0;\"a;b\"\n;;\n2;1,5;\"two\nlines\"\n3;62,25;5\" disk\n",
	"a\tts\n\t0\nx y\t1.5\na\tts\n\t62.25\n",
	"response_time,at\n0.3,2024-02-29T23:59:00Z\n0.1,2024-03-01T00:59:01.5+01:00\n0.2,2024-02-29T19:00:02.25-0500\n",
	"time,status\n2024-01-02 03:04:05,200\n2024-01-02 03:04:06.5,200\n2024-01-02 03:05:07.25,404\n",
	"date,time,n\n2024-01-02,23:59:00,1\n2024-01-02,23:59:01.5,1\n2024-01-03,00:00:02.25,1\n",
	"2024-01-02 03:04:05,000 INFO a, b\n2024-01-02 03:04:06,500 WARN c\n2024-01-02 03:05:07,250 INFO d\n",
	"12/01/2024 11:59 PM\n12/01/2024 11:59:01.5 PM\n13/01/2024 12:00:02.25 AM\n",
	"1/12/24 23:59\n1/12/24 23:59:01.5\n1/13/24 0:00:02.25\n",
	"t;n\n01.02.2024 23:59:00;1\n01.02.2024 23:59:01,5;1\n02.02.2024 00:00:02,25;1\n",
	"Thu, 16 Nov 2023 18:17:00 GMT\nNov 16, 2023 18:17:01.5 UTC\n20231116T181802.25Z\n",
	"18:17:00\n18:17:01.5\n18:18:02.25\n",
	`{"took":3,"ts":1700000000}` + "\n" +
		`{"note":"\"ts\":1","ts":"1700000001.5"}` + "\n" +
		`{"in":{"ts":5}, "ts" : 1700000062.25}`,
	"[\n" + `{"r":{"time":"2024\/01\/02 00:00:00"}},` + "\n" +
		`{"r":{"time":"2024/01/02 00:00:01.5"}},` + "\n" +
		`{"r":{"time":"2024/01/02 00:01:02.25"}}` + "\n]",
	`192.0.2.1 - - [16/Nov/2023:18:17:00 +0000] "GET /a,b;c HTTP/1.1" 200 5 "-" "x \" y"` + "\n" +
		`::1 - a b [16/Nov/2023:19:17:01.5 +0100] "GET / HTTP/1.1" 200 5` + "\n" +
		`192.0.2.1 - - [16/Nov/2023:18:18:02.25 +0000] "-" 400 0`,
}

func TestEveryFormGivesTheSameTimes(t *testing.T) {
	for _, form := range forms {
		var zipped bytes.Buffer
		w := gzip.NewWriter(&zipped)
		_, _ = w.Write([]byte(form))
		_ = w.Close()
		utf16, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(form)
		for _, text := range []string{
			form,
			"\ufeff" + form,
			utf16,
			zipped.String(),
			strings.ReplaceAll(form, "\n", "\r\n"),
			strings.ReplaceAll(form, "\n", "\r"),
		} {
			got, err := Read(t.Context(), "f", strings.NewReader(text), Options{})
			if err != nil {
				t.Errorf("%q: %v", text, err)
				break
			}
			if offsets(got) != "0s 1.5s 1m2.25s" || got.Resolution != 10*time.Millisecond {
				t.Errorf("%q gives %s in steps of %s", text, offsets(got), got.Resolution)
			}
		}
	}
}

func TestOptionsAndRefusals(t *testing.T) {
	const log = `a - - [16/Nov/2023:18:17:00 +0000] "GET /x" 200 5` + "\n" +
		`b - - [16/Nov/2023:18:17:01 +0000] "GET /x" 200 5` + "\n"
	for _, c := range []struct {
		text string
		o    Options
		want string
	}{
		{"", Options{}, "holds no requests"},
		{"time\n", Options{}, "line 1"},
		{"1\n\n2\nx\n3\n", Options{}, `line 4: "x" is not a time`},
		{"1\n\n2\nx\n3\n", Options{SkipBad: true}, "1 line unreadable, skipped (line 4)"},
		{"time,n\nN/A,1\n2,1\n3,1\n", Options{}, "line 2"},
		{"1\n#N/A\n3\n", Options{}, "line 2"},
		{"1x\n2\n3\n", Options{}, "line 1"},
		{"t,n\n1,1\n,2\n3,3\n", Options{}, "line 3"},
		{"1700000000\n1700000001\n17000", Options{}, "line 3"},
		{"1700000000\n1700000001000\n", Options{}, "line 2"},
		{
			"01/02/2024 10:00\n01/03/2024 10:00\n",
			Options{SkipBad: true},
			"line 1: \"01/02/2024 10:00\" may have the day or the month first",
		},
		{"01/02/2024 10:00\n01/03/2024 10:00\n", Options{DateOrder: "mdy"}, "0s 24h0m0s"},
		{"01/02/2024 10:00\n01/03/2024 10:00\n", Options{DateOrder: "dmy"}, "0s 696h0m0s"},
		{"13/02/2024 10:00\n02/14/2024 10:00\n", Options{}, "line 2"},
		{"2023-02-28 10:00\n2023-02-29 10:00\n", Options{}, "line 2"},
		{"2023-02-28 10:00Z\n2023-02-28 10:00\n", Options{}, "time zone"},
		{"23:59:59\n00:00:01\n", Options{}, "midnight"},
		{"1,5\n2,5\n", Options{}, "decimal comma or two columns"},
		{"1,5\n2,7\n", Options{Delimiter: "none"}, "0s 1.2s"},
		{"1,5\n2,7\n", Options{Column: "2"}, "0s 2s"},
		{"t;n\n1,5;1\n1.234;1\n", Options{}, "decimal mark"},
		{"a,b\n1,2\n3,5\n", Options{}, "--column"},
		{"a,b\n1,2\n3,5\n", Options{Column: "B", Unit: "ms"}, "0s 3ms"},
		{"clock,b\n1,2\n3,5\n", Options{Column: "clok"}, "did you mean clock"},
		{"3\n1\n4\n1\n5\n2\n6\n", Options{}, "--gaps"},
		{"3\n1\n4\n", Options{Gaps: new(true)}, "0s 1s 5s"},
		{"45246.761840\n45246.761852\n", Options{}, "--unit d"},
		{"t,n\n1,\"open\n2,\"x\"\n3,y\n", Options{}, "line 2"},
		{`{"t":1}` + "\n" + `{"t":2}` + "\n" + `{"t":3`, Options{}, "line 3"},
		{"0.0000000004\n0.0000000015\n", Options{}, "0s 2ns"},
		{`0" msec=00`, Options{}, "line 1"},
		{"1\n1e30\n", Options{}, "146 years"},
		{"1\n3\n2\n4\n5\n", Options{}, "1 line out of order by up to 1s"},
		{log, Options{Key: "$remote_addr"}, "[1 1]"},
		{log, Options{Key: "request"}, "[2]"},
		{"t,who\n1,a\n2,\"a\"\n3,b\n", Options{Key: "who"}, "[2 1]"},
		{`{"t":1,"who":""}` + "\n" + `{"t":2,"who":"-"}`, Options{Key: "who"}, "[2]"},
		{"t,who\n1,a\n2\n3,b\n", Options{Key: "who"}, "line 3"},
	} {
		got, err := Read(t.Context(), "f", strings.NewReader(c.text), c.o)
		said := fmt.Sprint(err)
		if err == nil {
			said = fmt.Sprint(offsets(got), got.Keys, strings.ReplaceAll(got.Notes[0], "line 1 is", ""))
		}
		if !strings.Contains(said, c.want) || strings.HasPrefix(c.want, "line") && !errors.Is(err, rational.ErrDomain) {
			t.Errorf("%q with %+v gives %s, want %s", c.text, c.o, said, c.want)
		}
	}
}

func TestALongTraceInAnyOrderIsSorted(t *testing.T) {
	r := testkit.Rand(t)
	for _, jitter := range []int64{1, 1e10, 1e15} {
		var text bytes.Buffer
		var want []int64
		for i := range int64(2*blockLen + 9) {
			at := time.Unix(17e8, i*1e7+r.Int64N(jitter))
			want = append(want, at.UnixNano())
			local := at.In(time.FixedZone("", -12600)).Format(time.RFC3339Nano)
			fmt.Fprintf(&text, "%s,%d\n", local, at.UnixNano()%2*min(i/blockLen, 1))
		}
		trace, err := Read(t.Context(), "f", &text, Options{Key: "2"})
		if err != nil {
			t.Fatal(err)
		}
		slices.Sort(want)
		matches := func(r Request, ns int64) bool { return r.Time == ns && (r.Key == 0 || ns%2 == 1) }
		if !slices.EqualFunc(all(trace), want, matches) {
			t.Errorf("with a jitter of %d ns the times differ", jitter)
		}
	}
}

func FuzzRead(f *testing.F) {
	for i, form := range forms {
		f.Add([]byte(form), uint8(i%2*i))
	}
	for i, l := range sampleLogs {
		f.Add([]byte(strings.Join(l.lines(), "\n")), uint8(i))
	}
	f.Fuzz(func(t *testing.T, data []byte, flags uint8) {
		o := Options{SkipBad: flags&1 != 0, Key: []string{"", "client", "1", "2"}[flags>>1&3],
			Column: []string{"", "2"}[flags>>3&1], Unit: []string{"", "", "d", "ns"}[flags>>4&3]}
		if flags&64 != 0 {
			o.Gaps = new(flags&128 != 0)
		}
		trace, err := Read(t.Context(), "f", bytes.NewReader(data), o)
		if err != nil {
			if !errors.Is(err, rational.ErrDomain) && !errors.Is(err, rational.ErrLimit) {
				t.Fatal("an error without a reason:", err)
			}
			return
		}
		requests := all(trace)
		sorted := slices.IsSortedFunc(requests, func(a, b Request) int { return int(max(-1, min(1, a.Time-b.Time))) })
		if len(requests) != trace.Len || !sorted ||
			requests[0].Time != trace.First || requests[trace.Len-1].Time != trace.Last || trace.Span() < 0 {
			t.Fatalf("%+v holds %v", trace, requests)
		}
	})
}
