local function show(name, count, draw)
  local line = { name }
  for _ = 1, count + 10 do line[#line + 1] = draw() end
  print(table.concat(line, " "))
end

show("words", 8, function() return math.random(0) end)
show("floats", 12, function() return string.format("%.17g", math.random()) end)
math.randomseed(os.time())
show("clock-percent", 30, function() return math.random(1, 100) end)
