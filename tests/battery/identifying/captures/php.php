<?php
function show($name, $count, $draw) {
    echo $name, " ", implode(" ", array_map(fn() => $draw(), range(1, $count + 10))), "\n";
}

show("mt_rand", 1300, fn() => mt_rand());
mt_srand(time());
show("clock-pins", 10, fn() => mt_rand(100000, 999999));
srand(99);
show("seeded-rand", 30, fn() => rand(1, 100));
mt_srand(31415);
show("seeded-floats", 6, fn() => mt_rand() / mt_getrandmax());
