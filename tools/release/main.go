// Command release builds an archive of tailor and its models for each platform
// that it is given, as in linux/amd64. It runs at the root of the repository, and needs xz.
package main

import (
	"archive/tar"
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"

	"golang.org/x/sync/errgroup"
)

// sizeLimit is the size in bytes that an archive must stay under.
const sizeLimit = 40_000_000

// mostPackers bounds the memory, since each xz takes 700 MB.
const mostPackers = 4

func main() {
	log.SetFlags(0)
	version := flag.String("version", "devel", "what `tailor version` prints")
	out := flag.String("out", "dist", "the folder for the archives")
	flag.Parse()
	if _, err := exec.LookPath("xz"); err != nil {
		log.Fatal("the archives need xz, which is not on PATH")
	}
	var group errgroup.Group
	group.SetLimit(min(runtime.NumCPU(), mostPackers))
	for _, platform := range flag.Args() {
		group.Go(func() error {
			path, err := release(platform, *version, *out)
			if err != nil {
				return fmt.Errorf("%s: %w", platform, err)
			}
			fmt.Println(path)
			return nil
		})
	}
	if err := group.Wait(); err != nil {
		log.Fatal(err)
	}
}

// release returns the path of a new archive. It holds one folder, with the
// programs side by side, since that is where tailor looks for its models.
func release(platform, version, out string) (path string, err error) {
	system, arch, ok := strings.Cut(platform, "/")
	if !ok {
		return "", errors.New("a platform is written as linux/amd64")
	}
	stage, err := os.MkdirTemp("", "tailor-release")
	if err != nil {
		return "", err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(stage)) }()
	name := strings.Join([]string{"tailor", version, system, arch}, "-")
	dir := filepath.Join(stage, name)
	linkFlags := "-ldflags=-s -w -X main.version=" + version
	build := exec.Command("go", "build", "-trimpath", linkFlags, "-o", dir+"/", "./cmd/...")
	build.Env = append(os.Environ(), "CGO_ENABLED=0", "GOOS="+system, "GOARCH="+arch)
	build.Stderr = os.Stderr
	if err := build.Run(); err != nil {
		return "", err
	}
	if err := errors.Join(copyManual(dir), os.MkdirAll(out, 0o777)); err != nil {
		return "", err
	}
	path = filepath.Join(out, name+".tar.xz")
	return path, pack(path, os.DirFS(stage))
}

func copyManual(dir string) error {
	for _, file := range []string{"README.md", "LICENSE", "plugins/model.proto"} {
		text, err := os.ReadFile(file)
		path := filepath.Join(dir, file)
		err = errors.Join(err, os.MkdirAll(filepath.Dir(path), 0o777), os.WriteFile(path, text, 0o666))
		if err != nil {
			return err
		}
	}
	docs := filepath.Join(dir, "docs")
	if err := os.CopyFS(docs, os.DirFS("docs")); err != nil {
		return err
	}
	return os.Remove(filepath.Join(docs, "docs.go"))
}

// pack writes a tar.xz. The programs share most of their code. So xz gets a window that spans several
// of them, and one thread, since threads cut the input into blocks that share nothing. A zip has no such window.
func pack(path string, files fs.FS) (err error) {
	f, err := os.Create(path)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, f.Close()) }()
	xz := exec.Command("xz", "-9", "--threads=1")
	xz.Stdout, xz.Stderr = f, os.Stderr
	in, err := xz.StdinPipe()
	if err != nil {
		return err
	}
	if err := xz.Start(); err != nil {
		return err
	}
	archive := tar.NewWriter(in)
	if err := errors.Join(archive.AddFS(files), archive.Close(), in.Close(), xz.Wait()); err != nil {
		return err
	}
	packed, err := f.Stat()
	if err == nil && packed.Size() >= sizeLimit {
		return fmt.Errorf("%s has %d bytes, and must have under %d", path, packed.Size(), sizeLimit)
	}
	return err
}
