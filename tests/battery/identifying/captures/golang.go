package main

import (
	"fmt"
	"math/rand"
	"time"
)

func show(name string, count int, draw func() any) {
	fmt.Print(name)
	for i := 0; i < count+10; i++ {
		fmt.Print(" ", draw())
	}
	fmt.Println()
}

func main() {
	random := rand.New(rand.NewSource(1))
	show("seeded-Intn", 30, func() any { return random.Intn(100) })
	show("seeded-Float64-later", 5, func() any { return random.Float64() })
	random.Seed(time.Now().Unix())
	show("clock-Int63n", 12, func() any { return random.Int63n(1000000) })
	random.Seed(time.Now().UnixNano())
	show("Int63", 620, func() any { return random.Int63() })
}
