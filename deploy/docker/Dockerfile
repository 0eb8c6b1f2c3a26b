# From the top of the repository: docker build -f deploy/docker/Dockerfile -t bmust .
FROM rust:1.95-bookworm AS build
WORKDIR /src
COPY . .
RUN cargo build --release --locked --bin bmust

FROM gcr.io/distroless/cc-debian12:nonroot
COPY --from=build /src/target/release/bmust /usr/local/bin/bmust
USER 65532:65532
WORKDIR /home/nonroot
EXPOSE 8080
ENTRYPOINT ["/usr/local/bin/bmust"]
CMD ["serve", "--listen", "0.0.0.0:8080"]
