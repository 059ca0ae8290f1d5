//! One value of an Arrow array as a field.

use arrow_array::cast::AsArray;
use arrow_array::types::*;
use arrow_array::{Array, downcast_dictionary_array, downcast_integer_array};
use arrow_schema::{DataType, TimeUnit};
use irsmd_core::{Field, SECONDS_PER_DAY};

/// A type that has no field, such as an interval, is missing.
pub(super) fn field_of(array: &dyn Array, row: usize) -> Field<'_> {
    if array.is_null(row) {
        return Field::Missing;
    }
    match array.data_type() {
        DataType::Utf8 => Field::Text(array.as_string::<i32>().value(row).into()),
        DataType::LargeUtf8 => Field::Text(array.as_string::<i64>().value(row).into()),
        DataType::Utf8View => Field::Text(array.as_string_view().value(row).into()),
        DataType::Binary | DataType::LargeBinary | DataType::BinaryView => {
            match bytes_of(array, row) {
                Some(bytes) if !is_blob(bytes) => Field::Text(String::from_utf8_lossy(bytes)),
                _ => Field::Missing,
            }
        }
        DataType::Boolean => Field::Truth(array.as_boolean().value(row)),
        DataType::Float16 => single(value::<Float16Type>(array, row).to_f32()),
        DataType::Float32 => single(value::<Float32Type>(array, row)),
        DataType::Float64 => number(value::<Float64Type>(array, row)),
        DataType::Decimal32(..) => decimal::<Decimal32Type>(array, row),
        DataType::Decimal64(..) => decimal::<Decimal64Type>(array, row),
        DataType::Decimal128(..) => decimal::<Decimal128Type>(array, row),
        DataType::Decimal256(..) => decimal::<Decimal256Type>(array, row),
        DataType::Date32 => Field::Date(value::<Date32Type>(array, row).into()),
        DataType::Date64 => {
            Field::Date(value::<Date64Type>(array, row).div_euclid(1000 * SECONDS_PER_DAY))
        }
        DataType::Timestamp(unit, _) => Field::Time(match unit {
            TimeUnit::Second => value::<TimestampSecondType>(array, row),
            TimeUnit::Millisecond => value::<TimestampMillisecondType>(array, row).div_euclid(1000),
            TimeUnit::Microsecond => {
                value::<TimestampMicrosecondType>(array, row).div_euclid(1_000_000)
            }
            TimeUnit::Nanosecond => {
                value::<TimestampNanosecondType>(array, row).div_euclid(1_000_000_000)
            }
        }),
        DataType::List(_) => {
            let lists = array.as_list::<i32>();
            items(
                lists.values(),
                lists.value_offsets()[row] as usize,
                lists.value_length(row) as usize,
            )
        }
        DataType::LargeList(_) => {
            let lists = array.as_list::<i64>();
            items(
                lists.values(),
                lists.value_offsets()[row] as usize,
                lists.value_length(row) as usize,
            )
        }
        DataType::FixedSizeList(_, length) => {
            let length = *length as usize;
            items(array.as_fixed_size_list().values(), row * length, length)
        }
        DataType::Struct(fields) => {
            let members = fields.iter().zip(array.as_struct().columns());
            Field::Object(
                members
                    .map(|(field, inner)| (field.name().into(), field_of(inner, row)))
                    .collect(),
            )
        }
        DataType::Map(..) => {
            let maps = array.as_map();
            let member = |entry: i32| {
                let key = field_of(maps.keys(), entry as usize);
                let name = key.as_text().unwrap_or_default().into_owned();
                (name.into(), field_of(maps.values(), entry as usize))
            };
            Field::Object(
                (maps.value_offsets()[row]..maps.value_offsets()[row + 1])
                    .map(member)
                    .collect(),
            )
        }
        DataType::Dictionary(..) => downcast_dictionary_array!(
            array => array.key(row).map_or(Field::Missing, |key| field_of(array.values(), key)),
            _ => Field::Missing
        ),
        _ => downcast_integer_array!(
            array => integer(array.value(row).into()),
            _ => Field::Missing
        ),
    }
}

/// Some writers do not mark their strings as such.
pub(super) fn bytes_of(array: &dyn Array, row: usize) -> Option<&[u8]> {
    match array.data_type() {
        _ if array.is_null(row) => None,
        DataType::Binary => Some(array.as_binary::<i32>().value(row)),
        DataType::LargeBinary => Some(array.as_binary::<i64>().value(row)),
        DataType::BinaryView => Some(array.as_binary_view().value(row)),
        _ => None,
    }
}

/// Whether `bytes` are text in no encoding.
pub(super) fn is_blob(bytes: &[u8]) -> bool {
    let is_control = |byte: &u8| byte.is_ascii_control() && !byte.is_ascii_whitespace();
    str::from_utf8(bytes).is_err() && bytes.iter().any(is_control)
}

fn value<T: ArrowPrimitiveType>(array: &dyn Array, row: usize) -> T::Native {
    array.as_primitive::<T>().value(row)
}

fn items(values: &dyn Array, first: usize, count: usize) -> Field<'_> {
    Field::List(
        (first..first + count)
            .map(|item| field_of(values, item))
            .collect(),
    )
}

fn integer(whole: i128) -> Field<'static> {
    i64::try_from(whole).map_or_else(|_| Field::Text(whole.to_string().into()), Field::Integer)
}

/// pandas writes a missing number as NaN.
fn number(value: f64) -> Field<'static> {
    if value.is_nan() {
        Field::Missing
    } else {
        Field::Number(value)
    }
}

/// The number that was meant: 0.1, and not 0.10000000149.
fn single(value: f32) -> Field<'static> {
    number(
        zmij::Buffer::new()
            .format(value)
            .parse()
            .unwrap_or(value.into()),
    )
}

/// As text, which keeps its digits.
fn decimal<T: DecimalType>(array: &dyn Array, row: usize) -> Field<'static> {
    Field::Text(array.as_primitive::<T>().value_as_string(row).into())
}
