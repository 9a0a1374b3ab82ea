sub show {
    my ($name, $count, $draw) = @_;
    print join(" ", $name, map { $draw->() } 1 .. $count + 10), "\n";
}
my @letters = ("a" .. "z", "A" .. "Z", 0 .. 9);

show("rand", 5, sub { rand() });
show("dice", 60, sub { 1 + int(rand(6)) });
show("passwords", 5, sub { join "", map { $letters[rand @letters] } 1 .. 10 });
