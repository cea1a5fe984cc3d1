//go:build !unix

package sweepfile

import "os"

func tryLock(*os.File) bool { return true }
