package main

import (
	"os"
	"path/filepath"
	"strings"
)

// release is the commit with which a row compares Tailor itself.
const release = "67b3f24"

// released times a command of that commit, which it builds from the history.
func released(line string) measurement {
	return func() (reading, error) {
		tree, archive := filepath.Join(scratch, release), filepath.Join(scratch, release+".tar")
		if err := os.MkdirAll(tree, 0o700); err != nil {
			return reading{}, err
		}
		for _, step := range [][]string{
			{"git", "archive", "-o", archive, release},
			{"tar", "-xf", archive, "-C", tree},
			{"make", "-C", tree, "build"},
		} {
			if _, err := output(step[0], step[1:]...); err != nil {
				return reading{}, err
			}
		}
		return timed(func() error {
			_, err := output(filepath.Join(tree, "bin", "tailor"), strings.Fields(line)...)
			return err
		})()
	}
}
