package mr_test

import (
	"context"
	"fmt"
	"iter"
	"log"
	"slices"

	"kerf/mr"
)

type sales struct {
	Shops   mr.Column[int32]
	Amounts mr.Column[int64]
}

type total struct {
	Shop   int32
	Amount int64
}

// A job is registered as the program starts, so that every worker knows it by name.
var totalByShop = mr.RegisterJob("example/total-by-shop", mr.Steps[sales, int32, int64, []total]{
	Map: func(t *mr.Task, p sales, out *mr.Emitter[int32, int64]) error {
		shops, amounts := p.Shops.Values(t), p.Amounts.Values(t)
		for i := t.Index; i < len(shops); i += t.Tasks {
			out.Emit(shops[i], amounts[i])
			t.Count("sales", 1)
		}
		return nil
	},
	Combine: func(a, b int64) int64 { return a + b },
	Reduce: func(_ *mr.Task, _ sales, groups iter.Seq2[int32, []int64]) (totals []total, _ error) {
		for shop, amounts := range groups {
			sum := total{Shop: shop}
			for _, amount := range amounts {
				sum.Amount += amount
			}
			totals = append(totals, sum)
		}
		return totals, nil
	},
})

// A program defines a job of its own and runs it. Without Cluster the tasks are plain goroutines;
// with [mr.YARN] they run in containers, where the program's main must call [mr.Serve].
func Example() {
	rt, err := mr.New(context.Background(), mr.Options{Workers: 3, Cluster: mr.InProcess()})
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = rt.Close() }()

	shares, err := totalByShop.Run(rt, 3, 2, sales{
		Shops:   mr.ColumnOf(rt, []int32{7, 2, 7, 9, 2, 7}),
		Amounts: mr.ColumnOf(rt, []int64{10, 5, 20, 1, 5, 30}),
	})
	totals := slices.SortedFunc(slices.Values(slices.Concat(shares...)), func(a, b total) int { return int(a.Shop - b.Shop) })
	fmt.Println(totals, rt.Counters(), err)
	// Output: [{2 10} {7 60} {9 1}] map[sales:6] <nil>
}
