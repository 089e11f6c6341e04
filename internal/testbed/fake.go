//go:build !real

package testbed

// Real says whether tests run on PostgreSQL and Apache Kafka.
const Real = false
