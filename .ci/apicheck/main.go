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
	"iter"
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
	flat := newFlattener(loaded[0].Module.Path)
	for _, p := range loaded {
		flat.add(p.Types)
	}
	return flat.pkg, nil
}

// flattener copies the declarations of a module's packages into one package,
// where metrics.Truth is named Truth@metrics.
type flattener struct {
	module string
	pkg    *types.Package
	// copies holds the named types and type parameters, which may refer to themselves.
	copies map[types.Type]types.Type
}

func newFlattener(module string) *flattener {
	return &flattener{module: module, pkg: types.NewPackage(module, "flat"), copies: map[types.Type]types.Type{}}
}

// add declares what other modules can import from a package.
func (f *flattener) add(pkg *types.Package) {
	for _, name := range pkg.Scope().Names() {
		object := pkg.Scope().Lookup(name)
		if token.IsExported(f.name(object)) {
			f.pkg.Scope().Insert(f.object(object))
		}
	}
}

// name is exported only if other modules can name the object.
func (f *flattener) name(object types.Object) string {
	path := strings.TrimPrefix(object.Pkg().Path(), f.module+"/")
	name := object.Name() + "@" + path
	if object.Pkg().Name() == "main" || slices.Contains(strings.Split(path, "/"), "internal") {
		return "_" + name
	}
	return name
}

func (f *flattener) object(object types.Object) types.Object {
	name, copied := f.name(object), f.copy(object.Type())
	switch object := object.(type) {
	case *types.Const:
		return types.NewConst(token.NoPos, f.pkg, name, copied, object.Val())
	case *types.Func:
		return types.NewFunc(token.NoPos, f.pkg, name, copied.(*types.Signature))
	case *types.TypeName:
		alias, isAlias := object.Type().(*types.Alias)
		if !isAlias {
			return copied.(*types.Named).Obj()
		}
		// In "type Grid[T any] = other.Grid[T]", the alias stands for the generic type itself.
		target, isNamed := copied.(*types.Named)
		if isNamed && alias.TypeParams().Len() > 0 {
			copied = target.Origin()
		}
		return types.NewTypeName(token.NoPos, f.pkg, name, copied)
	default:
		return types.NewVar(token.NoPos, f.pkg, name, copied)
	}
}

func (f *flattener) copy(t types.Type) types.Type {
	t = types.Unalias(t)
	if known, ok := f.copies[t]; ok {
		return known
	}
	switch t := t.(type) {
	case *types.Pointer:
		return types.NewPointer(f.copy(t.Elem()))
	case *types.Slice:
		return types.NewSlice(f.copy(t.Elem()))
	case *types.Array:
		return types.NewArray(f.copy(t.Elem()), t.Len())
	case *types.Map:
		return types.NewMap(f.copy(t.Key()), f.copy(t.Elem()))
	case *types.Chan:
		return types.NewChan(t.Dir(), f.copy(t.Elem()))
	case *types.Signature:
		return f.signature(t, nil)
	case *types.Struct:
		var tags []string
		for i := range t.NumFields() {
			tags = append(tags, t.Tag(i))
		}
		return types.NewStruct(each(t.Fields(), f.variable), tags)
	case *types.Interface:
		methods := each(t.ExplicitMethods(), func(m *types.Func) *types.Func { return f.method(m, nil) })
		return types.NewInterfaceType(methods, each(t.EmbeddedTypes(), f.copy))
	case *types.Union:
		return types.NewUnion(each(t.Terms(), func(term *types.Term) *types.Term {
			return types.NewTerm(term.Tilde(), f.copy(term.Type()))
		}))
	case *types.TypeParam:
		copied := types.NewTypeParam(types.NewTypeName(token.NoPos, f.pkg, t.Obj().Name(), nil), nil)
		f.copies[t] = copied
		copied.SetConstraint(f.copy(t.Constraint()))
		return copied
	case *types.Named:
		return f.named(t)
	default:
		return t
	}
}

func (f *flattener) named(t *types.Named) types.Type {
	if t.TypeArgs().Len() > 0 {
		// Instantiate fails only if it is asked to validate.
		instance, _ := types.Instantiate(nil, f.copy(t.Origin()), each(t.TypeArgs().Types(), f.copy), false)
		return instance
	}
	home := t.Obj().Pkg()
	if home == nil || !strings.HasPrefix(home.Path()+"/", f.module+"/") {
		return t
	}
	copied := types.NewNamed(types.NewTypeName(token.NoPos, f.pkg, f.name(t.Obj()), nil), nil, nil)
	f.copies[t] = copied
	copied.SetTypeParams(f.typeParams(t.TypeParams()))
	copied.SetUnderlying(f.copy(t.Underlying()))
	for method := range t.Methods() {
		copied.AddMethod(f.method(method, f.variable(method.Signature().Recv())))
	}
	return copied
}

func (f *flattener) method(m *types.Func, receiver *types.Var) *types.Func {
	return types.NewFunc(token.NoPos, f.pkg, m.Name(), f.signature(m.Signature(), receiver))
}

func (f *flattener) signature(s *types.Signature, receiver *types.Var) *types.Signature {
	params := types.NewTuple(each(s.Params().Variables(), f.variable)...)
	res := types.NewTuple(each(s.Results().Variables(), f.variable)...)
	return types.NewSignatureType(receiver, f.typeParams(s.RecvTypeParams()), f.typeParams(s.TypeParams()),
		params, res, s.Variadic())
}

func (f *flattener) typeParams(list *types.TypeParamList) []*types.TypeParam {
	return each(list.TypeParams(), func(p *types.TypeParam) *types.TypeParam { return f.copy(p).(*types.TypeParam) })
}

// variable copies a field, a parameter or a receiver.
func (f *flattener) variable(v *types.Var) *types.Var {
	return types.NewField(token.NoPos, f.pkg, v.Name(), f.copy(v.Type()), v.Embedded())
}

func each[T any](items iter.Seq[T], convert func(T) T) (converted []T) {
	for item := range items {
		converted = append(converted, convert(item))
	}
	return converted
}
