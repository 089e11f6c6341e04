package similarity

// yardstick is the dot product that a test needs to be as near to another as some distance. It grows with the test's length.
type yardstick struct{ base, slope float32 }

func (y yardstick) at(length float32) float32 { return y.base + y.slope*length }

// yardstickOf returns that of a test with some length. It errs on the low side, by more than any rounding.
func (f *Finder) yardstickOf(length, distance float32) yardstick {
	cosine := max(0, 1-distance-1e-5)
	if f.sizes == nil {
		return yardstick{slope: cosine * length}
	}
	return yardstick{base: cosine * length * length / 2, slope: cosine * length / 2}
}

// search offers test i every member that could be among its nearest.
func (f *Finder) search(x *invertedProbe, i int32) {
	x.from(int(i))
	for _, likely := range f.likeliest(x.dots, i) {
		f.offer(i, likely.Test, x.to(int(likely.Test), far))
	}
	needed := f.yardstickOf(x.lengths[i], f.worst())
	own := x.commonSums[i]
	lengths := x.lengths[:len(x.dots)]
	sums := x.commonSums[:len(x.dots)]
	for j, dot := range x.dots {
		least := needed.at(lengths[j])
		if float32(dot+min(own, sums[j])) < least || !f.member[j] || j == int(i) {
			continue
		}
		dot += x.commonDot(i, int32(j), int64(least)-dot)
		if dot >= int64(least) {
			f.offer(i, int32(j), x.distance(int(i), j, dot))
			needed = f.yardstickOf(x.lengths[i], f.worst())
		}
	}
}

// likeliest returns the members that share most with test i in rare phrases. Measuring them first makes the bound tight.
func (f *Finder) likeliest(dots []int64, i int32) []Neighbour {
	var least int64
	for j, dot := range dots {
		if dot <= least || !f.member[j] || j == int(i) {
			continue
		}
		f.open = keepLeast(f.open, Neighbour{int32(j), -float32(dot)}, f.k)
		if len(f.open) == f.k {
			least = int64(-f.open[f.k-1].Distance)
		}
	}
	return f.open
}
