import java.util.Random;
import java.util.SplittableRandom;
import java.util.function.Supplier;

public class Jvm {
    static void show(String name, int count, Supplier<Object> draw) {
        StringBuilder line = new StringBuilder(name);
        for (int i = 0; i < count + 10; i++) line.append(" ").append(draw.get());
        System.out.println(line);
    }

    public static void main(String[] arguments) {
        Random random = new Random(), seeded = new Random(42), clock = new Random(System.currentTimeMillis());
        show("nextInt", 5, random::nextInt);
        show("nextInt-100", 50, () -> random.nextInt(100));
        show("nextInt-37", 40, () -> random.nextInt(37));
        show("nextInt-16", 40, () -> random.nextInt(16));
        show("nextInt-billion", 20, () -> random.nextInt(1_000_000_000));
        show("dice", 80, () -> 1 + random.nextInt(6));
        show("nextLong", 4, random::nextLong);
        show("nextDouble", 4, Math::random);
        show("nextFloat", 8, random::nextFloat);
        show("scaled-pins", 12, () -> (int) (Math.random() * 9000) + 1000);
        show("seeded-dice", 26, () -> 1 + seeded.nextInt(6));
        show("clock-nextInt", 5, clock::nextInt);
        SplittableRandom split = new SplittableRandom();
        show("splitmix-nextLong", 5, split::nextLong);
        show("splitmix-nextDouble", 6, split::nextDouble);
    }
}
