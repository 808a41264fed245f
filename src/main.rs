fn main() {
    std::thread::Builder::new()
        .stack_size(1 << 30)
        .spawn(|| {
            for a in std::env::args().skip(2) {
                derivant::t(&a)
            }
        })
        .unwrap()
        .join()
        .unwrap()
}
