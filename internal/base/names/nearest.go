package names

// Nearest returns the known name that is fewest typos from name, the first in
// sorted order among equals, and the number of typos. A typo is a letter added,
// dropped or changed, or two neighbours swapped; spellings of one name are none
// apart. With no known names it returns "" and -1.
func Nearest(name string, known []string) (nearest string, typos int) {
	key := []rune(Key(name))
	typos = -1
	for _, candidate := range known {
		n := distance(key, []rune(Key(candidate)))
		if typos < 0 || n < typos || n == typos && candidate < nearest {
			nearest, typos = candidate, n
		}
	}
	return nearest, typos
}

// distance is the optimal string alignment distance:
//
//	d(i,j) = min(d(i-1,j) + 1, d(i,j-1) + 1, d(i-1,j-1) + [a_i ≠ b_j], d(i-2,j-2) + 1 if swapped)
func distance(a, b []rune) int {
	older, last, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range last {
		last[j] = j
	}
	for i := range a {
		row[0] = i + 1
		for j := range b {
			changed := last[j]
			if a[i] != b[j] {
				changed++
			}
			row[j+1] = min(last[j+1]+1, row[j]+1, changed)
			if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				row[j+1] = min(row[j+1], older[j-1]+1)
			}
		}
		older, last, row = last, row, older
	}
	return last[len(b)]
}
