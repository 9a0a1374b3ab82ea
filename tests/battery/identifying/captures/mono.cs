using System;
using System.Linq;

class Captures {
    static void Show(string name, int count, Func<object> draw) {
        Console.WriteLine(name + " " + string.Join(" ", Enumerable.Range(0, count + 10).Select(_ => draw())));
    }

    static void Main() {
        var random = new Random();
        Show("dice", 50, () => random.Next(1, 7));
        Show("pins-later", 10, () => random.Next(100000, 1000000));
        Show("Next", 60, () => random.Next());
        Show("NextDouble", 60, () => random.NextDouble());
        random = new Random(123);
        for (int i = 0; i < 5000; i++) random.Next();
        Show("seeded-later", 30, () => random.Next(100));
    }
}
