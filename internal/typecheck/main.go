// Command typecheck checks the module's types for each GOOS/GOARCH that it is given. It
// reads only source, which takes seconds where compiling for a new target takes minutes.
package main

import (
	"fmt"
	"os"
	"strings"

	"golang.org/x/tools/go/packages"
)

func main() {
	for _, target := range os.Args[1:] {
		if err := check(target); err != nil {
			fmt.Fprintf(os.Stderr, "typecheck: %s: %v\n", target, err)
			os.Exit(1)
		}
		fmt.Println("ok", target)
	}
}

// check includes the tests only for Linux, which is where they are run.
func check(target string) error {
	system, arch, _ := strings.Cut(target, "/")
	loaded, err := packages.Load(&packages.Config{
		Mode: packages.LoadAllSyntax &^ packages.NeedTypesInfo, Tests: system == "linux",
		Env: append(os.Environ(), "GOOS="+system, "GOARCH="+arch, "CGO_ENABLED=0"),
	}, "./...")
	if err != nil {
		return err
	}
	if count := packages.PrintErrors(loaded); count > 0 || len(loaded) == 0 {
		return fmt.Errorf("%d errors in %d packages", count, len(loaded))
	}
	return nil
}
