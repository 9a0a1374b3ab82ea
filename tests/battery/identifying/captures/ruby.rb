def show(name, count)
  puts [name, *Array.new(count + 10) { yield }].join(" ")
end

show("rand", 640) { rand }
srand(2024)
show("seeded-dice", 40) { rand(1..6) }
