//go:build chromium && linux

package main

import (
	"context"
	"fmt"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/browser"
	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"
)

// A tab shows the page of a server of its own. It fails its test if a script throws,
// if the page breaks its own security policy, or if it asks another host for anything.
type tab struct {
	server
	t         *testing.T
	ctx       context.Context
	downloads string
}

func browse(t *testing.T) tab {
	t.Helper()
	program, err := exec.LookPath("chromium")
	must(t, err)
	b := tab{server: serve(t), t: t, downloads: t.TempDir()}
	ctx, stop := context.WithTimeout(context.Background(), 5*time.Minute)
	t.Cleanup(stop)
	ctx, stop = chromedp.NewExecAllocator(ctx, slices.Concat(chromedp.DefaultExecAllocatorOptions[:],
		[]chromedp.ExecAllocatorOption{
			chromedp.ExecPath(program), chromedp.DisableGPU,
			chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true),
			chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"),
		})...)
	t.Cleanup(stop)
	b.ctx, stop = chromedp.NewContext(ctx)
	t.Cleanup(stop)
	must(t, chromedp.Listen(b.ctx, b.audit))
	_, err = chromedp.CallBrowser(b.ctx, browser.SetDownloadBehavior, browser.SetDownloadBehaviorParams{
		Behavior: browser.SetDownloadBehaviorBehaviorAllow, DownloadPath: b.downloads,
	})
	must(t, err)
	b.do(chromedp.EmulateViewport(1280, 1000), chromedp.Navigate(b.address))
	b.until(`document.querySelector("#answer[data-state=empty]")`)
	return b
}

func (b tab) audit(event any) {
	switch e := event.(type) {
	case *runtime.EventExceptionThrown:
		b.t.Error("a script threw:", e.ExceptionDetails.Exception.Description)
	case *log.EventEntryAdded:
		if e.Entry.Source == log.EntrySourceSecurity {
			b.t.Error(e.Entry.Text)
		}
	case *network.EventRequestWillBeSent:
		if !strings.HasPrefix(strings.TrimPrefix(e.Request.URL, "blob:"), b.address+"/") {
			b.t.Errorf("the page asks for %.100s", e.Request.URL)
		}
	}
}

func (b tab) do(steps ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	must(b.t, chromedp.Do(b.ctx, steps...))
}

// evaluate returns the value of a script.
func evaluate[T any](b tab, script string) T {
	b.t.Helper()
	value, err := chromedp.Run(b.ctx, chromedp.Evaluate[T](script))
	if err != nil {
		b.t.Fatalf("%s: %v", script, err)
	}
	return value
}

func (b tab) until(condition string) {
	b.t.Helper()
	await(b.t, condition, func() bool { return evaluate[bool](b, "Boolean("+condition+")") })
}

// text returns what the elements of a selector show or hold, a line each.
func (b tab) text(selector string) string {
	b.t.Helper()
	const read = `[...document.querySelectorAll(%s)].map((e) => e.value || e.innerText).join("\n")`
	return evaluate[string](b, fmt.Sprintf(read, quoted(selector)))
}

func (b tab) shows(selector, pattern string) {
	b.t.Helper()
	if got := b.text(selector); !regexp.MustCompile(pattern).MatchString(got) {
		b.t.Errorf("%s shows %q, want /%s/; the answer is\n%s", selector, got, pattern, b.text("#answer"))
	}
}

func (b tab) focus() string { return evaluate[string](b, "document.activeElement.id") }

func (b tab) click(selector string) {
	b.t.Helper()
	b.do(chromedp.Click(chromedp.CSS(selector)))
}

func (b tab) press(keys string, modifiers ...chromedp.Modifier) {
	b.t.Helper()
	b.do(chromedp.KeyEvent(keys, chromedp.KeyModifiers(modifiers...)))
}

// paste replaces the text of a field.
func (b tab) paste(id, text string) {
	b.t.Helper()
	b.until(fmt.Sprintf("document.getElementById(%q)", id))
	b.do(chromedp.Focus(chromedp.CSS("#" + id)))
	b.press("a", chromedp.ModifierCtrl)
	_, err := chromedp.Call(b.ctx, input.InsertText, input.InsertTextParams{Text: text})
	must(b.t, err)
}

// choose picks from a menu by typing.
func (b tab) choose(id, option string) {
	b.t.Helper()
	b.do(chromedp.Focus(chromedp.CSS("#" + id)))
	b.press(option)
}

// drop lets files fall on the page's heading, as from the desktop.
func (b tab) drop(paths ...string) {
	b.t.Helper()
	data := &input.DragData{Items: []*input.DragDataItem{}, Files: paths, DragOperationsMask: 1}
	for _, kind := range []input.DispatchDragEventType{
		input.DispatchDragEventTypeDragEnter, input.DispatchDragEventTypeDragOver, input.DispatchDragEventTypeDrop,
	} {
		event := input.DispatchDragEventParams{Type: kind, X: 600, Y: 30, Data: data}
		_, err := chromedp.Call(b.ctx, input.DispatchDragEvent, event)
		must(b.t, err)
	}
}

// outcome returns the state of the answer that an act leads to.
func (b tab) outcome(act func()) string {
	b.t.Helper()
	evaluate[bool](b, `delete document.getElementById("answer").dataset.state`)
	act()
	b.until(`document.querySelector("#answer[data-state]:not([aria-busy])")`)
	return evaluate[string](b, `document.getElementById("answer").dataset.state`)
}

func (b tab) answers(act func()) {
	b.t.Helper()
	if state := b.outcome(act); state != "answered" {
		b.t.Fatalf("the answer is %s:\n%s", state, b.text("#answer"))
	}
}

func (b tab) submit() { b.click("#run") }

// worked returns the act of clicking a worked question.
func (b tab) worked(title string) func() {
	return func() { b.do(chromedp.Click(fmt.Sprintf(`//nav//a[strong=%q]`, title))) }
}

// link returns the act of following an address. Its fields are NAME=VALUE, as they are typed.
func (b tab) link(command string, fields ...string) func() {
	var search []string
	for _, field := range fields {
		name, value, _ := strings.Cut(field, "=")
		search = append(search, name+"="+url.QueryEscape(value))
	}
	return func() { evaluate[string](b, "location.hash = "+quoted(command+"?"+strings.Join(search, "&"))) }
}

// download clicks a button, and returns the content of the file that it saves.
func (b tab) download(selector, name string) string {
	b.t.Helper()
	path := filepath.Join(b.downloads, name)
	_ = os.Remove(path) // it may not be there
	b.click(selector)
	await(b.t, name, func() bool { return contents(path) != "" })
	return contents(path)
}

// replay runs the command that the page shows, beside the downloads, and returns its CSV.
func (b tab) replay() string {
	b.t.Helper()
	line := b.text("#command")
	cmd := exec.CommandContext(b.t.Context(), "sh", "-c", line+" --format csv")
	cmd.Dir = b.downloads
	out, err := cmd.Output()
	if err != nil {
		b.t.Fatalf("%s: %v", line, err)
	}
	return string(out)
}

// matchesItsCommand checks that the command shown gives the files that the page downloads.
func (b tab) matchesItsCommand() {
	b.t.Helper()
	for _, name := range evaluate[[]string](b, `[...document.querySelectorAll(".snippet [name]")].map((e) => e.name)`) {
		b.download(fmt.Sprintf(`.snippet [name=%q]`, name), name)
	}
	picture := ""
	if b.text("#plot") != "" {
		picture = b.download("#save-svg", "tailor.svg")
	}
	must(b.t, os.RemoveAll(filepath.Join(b.downloads, "tailor.svg")))
	if got, want := b.download("#save-csv", "tailor.csv"), b.replay(); got != want {
		b.t.Errorf("the page saves\n%s\nbut %s prints\n%s", got, b.text("#command"), want)
	}
	if picture != contents(filepath.Join(b.downloads, "tailor.svg")) {
		b.t.Errorf("%s draws another plot than the page saves", b.text("#command"))
	}
}
