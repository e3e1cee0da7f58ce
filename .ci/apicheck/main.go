// Command apicheck fails if a module's exported API has changed incompatibly:
//
//	apicheck OLD_FOLDER NEW_FOLDER
//
// The rules are those of golang.org/x/exp/apidiff. That project's own command
// compares one package at a time, so it rejects a type that has moved to another
// package behind an alias, and exits with 0 whatever it finds. Here each module
// is first flattened into one package, within which apidiff follows aliases.
package main

import (
	"fmt"
	"go/token"
	"go/types"
	"os"
	"slices"
	"strings"

	"golang.org/x/exp/apidiff"
	"golang.org/x/tools/go/packages"
)

func main() {
	if len(os.Args) != 3 {
		fmt.Fprintln(os.Stderr, "usage: apicheck OLD_FOLDER NEW_FOLDER")
		os.Exit(2)
	}
	breaks, err := incompatibleChanges(os.Args[1], os.Args[2])
	if err != nil {
		fmt.Fprintln(os.Stderr, "apicheck:", err)
		os.Exit(2)
	}
	for _, message := range breaks {
		fmt.Println(message)
	}
	if len(breaks) > 0 {
		fmt.Fprintln(os.Stderr, "apicheck: these changes break the released API; keep an alias or a wrapper for each")
		os.Exit(1)
	}
	fmt.Println("ok: the released API is kept")
}

func incompatibleChanges(oldFolder, newFolder string) ([]string, error) {
	before, err := load(oldFolder)
	if err != nil {
		return nil, err
	}
	after, err := load(newFolder)
	if err != nil {
		return nil, err
	}
	var breaks []string
	for _, change := range apidiff.Changes(before, after).Changes {
		if !change.Compatible {
			breaks = append(breaks, change.Message)
		}
	}
	slices.Sort(breaks)
	return breaks, nil
}

// load returns the module in a folder, flattened.
func load(folder string) (*types.Package, error) {
	config := packages.Config{Dir: folder, Mode: packages.NeedName | packages.NeedTypes | packages.NeedModule}
	loaded, err := packages.Load(&config, "./...")
	if err != nil {
		return nil, fmt.Errorf("%s: %w", folder, err)
	}
	if packages.PrintErrors(loaded) > 0 || len(loaded) == 0 {
		return nil, fmt.Errorf("%s holds no module that compiles", folder)
	}
	flat := types.NewPackage("", "flat")
	for _, p := range loaded {
		moveInto(flat, p.Types, strings.TrimPrefix(p.PkgPath, p.Module.Path+"/"))
	}
	return flat, nil
}

// moveInto moves a package's declarations into the flat one, where metrics.Truth is
// named Truth@metrics. Only those that other modules can name stay exported.
func moveInto(flat, pkg *types.Package, path string) {
	isPrivate := pkg.Name() == "main" || slices.Contains(strings.Split(path, "/"), "internal")
	for _, name := range pkg.Scope().Names() {
		object := pkg.Scope().Lookup(name)
		name += "@" + path
		if isPrivate {
			name = "_" + name
		}
		// Each is overwritten in place, so that whatever refers to it follows.
		switch object := object.(type) {
		case *types.Const:
			*object = *types.NewConst(token.NoPos, flat, name, object.Type(), object.Val())
		case *types.Var:
			*object = *types.NewVar(token.NoPos, flat, name, object.Type())
		case *types.Func:
			*object = *types.NewFunc(token.NoPos, flat, name, object.Signature())
		case *types.TypeName:
			*object = *types.NewTypeName(token.NoPos, flat, name, declaredType(object))
		}
		flat.Scope().Insert(object)
	}
}

// declaredType looks through an alias. In "type Grid[T any] = other.Grid[T]", the
// alias stands for the generic type itself.
func declaredType(name *types.TypeName) types.Type {
	alias, isAlias := name.Type().(*types.Alias)
	target, isNamed := types.Unalias(name.Type()).(*types.Named)
	if isAlias && isNamed && alias.TypeParams().Len() > 0 {
		return target.Origin()
	}
	return types.Unalias(name.Type())
}
