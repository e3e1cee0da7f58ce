package imagefile

func (f *File) Cost() int64 { return f.cost }
