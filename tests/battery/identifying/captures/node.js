function show(name, count, draw) {
  console.log(name, Array.from({ length: count + 10 }, draw).join(" "));
}
const letters = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789";
const pick = () => letters[Math.floor(Math.random() * letters.length)];
const four = () => Math.floor((1 + Math.random()) * 0x10000).toString(16).substring(1);

show("floats", 70, () => Math.random());
show("few-floats", 6, () => Math.random());
show("pins", 100, () => Math.floor(100000 + Math.random() * 900000));
show("padded-pins", 100, () => String(Math.floor(Math.random() * 1e6)).padStart(6, "0"));
show("dice", 200, () => 1 + Math.floor(Math.random() * 6));
show("rounded", 100, () => Math.round(Math.random() * 1000));
show("uuid", 6, () =>
  "xxxxxxxx-xxxx-4xxx-yxxx-xxxxxxxxxxxx".replace(/[xy]/g, (c) => {
    const r = (Math.random() * 16) | 0;
    return (c === "x" ? r : (r & 3) | 8).toString(16);
  }),
);
show("guid", 12, () => `${four()}${four()}-${four()}-${four()}-${four()}-${four()}${four()}${four()}`);
show("tokens", 10, () => "sk_" + Array.from({ length: 16 }, pick).join(""));
show("base-36", 70, () => Math.random().toString(36).slice(2));
show("base-36-cut", 70, () => Math.random().toString(36).substr(2, 9));
