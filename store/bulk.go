package store

import (
	"fmt"
	"reflect"
	"strings"

	"github.com/jackc/pgx/v5/pgtype"
	"gorm.io/gorm"
	"gorm.io/gorm/clause"
)

func isPostgres(db *gorm.DB) bool { return db.Name() == "postgres" }

// createMany is create for thousands of rows. On PostgreSQL it sends an array for
// each column, which costs the server and gorm far less than a parameter for each value.
func createMany[T any](tx *gorm.DB, rows []T) error {
	if len(rows) == 0 || !isPostgres(tx) {
		return create(tx, rows)
	}
	statement := tx.Session(&gorm.Session{}).Model(new(T)).Statement
	if err := statement.Parse(new(T)); err != nil {
		return err
	}
	var names, parameters []string
	for i, field := range statement.Schema.Fields {
		column, sqlType := columnOf(reflect.ValueOf(rows), field.StructField.Index[0])
		names = append(names, statement.Quote(field.DBName))
		parameters = append(parameters, fmt.Sprintf("$%d::%s[]", i+1, sqlType))
		statement.Vars = append(statement.Vars, column)
	}
	fmt.Fprintf(&statement.SQL, "INSERT INTO %s (%s) SELECT * FROM unnest(%s) ",
		statement.Quote(statement.Table), strings.Join(names, ", "), strings.Join(parameters, ", "))
	statement.Build(clause.OnConflict{}.Name())
	_, err := statement.ConnPool.ExecContext(statement.Context, statement.SQL.String(), statement.Vars...)
	return err
}

// columnOf returns one field of each row, as a slice that the driver takes for an array.
func columnOf(rows reflect.Value, field int) (column any, sqlType string) {
	element := rows.Type().Elem().Field(field).Type
	switch element.Kind() {
	case reflect.String:
		sqlType = "text"
	case reflect.Bool:
		sqlType = "boolean"
	case reflect.Slice:
		sqlType = "bytea"
		element = reflect.TypeFor[[]byte]()
	default:
		sqlType = "bigint"
	}
	values := reflect.MakeSlice(reflect.SliceOf(element), rows.Len(), rows.Len())
	for i := range rows.Len() {
		value := rows.Index(i).Field(field)
		if value.Type() == reflect.TypeFor[Seqs]() {
			value = reflect.ValueOf(value.Interface().(Seqs).pack())
		}
		values.Index(i).Set(value)
	}
	return values.Interface(), sqlType
}

// preferIndexes holds until the transaction ends. While a table grows fast, PostgreSQL's
// figures of it lag, and it would read all of it to look up each thousand keys.
func preferIndexes(tx *gorm.DB) error {
	if !isPostgres(tx) {
		return nil
	}
	return tx.Exec("SET LOCAL enable_seqscan = off").Error
}

// arrayOf is one parameter for PostgreSQL, where gorm would make one of each item.
func arrayOf(items []string) pgtype.Array[string] {
	return pgtype.Array[string]{Elements: items, Dims: []pgtype.ArrayDimension{{Length: int32(len(items)), LowerBound: 1}}, Valid: true}
}
