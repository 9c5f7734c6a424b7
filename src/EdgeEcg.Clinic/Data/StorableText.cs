using System.Data.Common;
using System.Text;
using Microsoft.EntityFrameworkCore.Diagnostics;

namespace EdgeEcg.Clinic.Data;

/// <summary>
/// PostgreSQL takes no NUL and no half of a surrogate pair in text. Each becomes U+FFFD here, or one such character in
/// a record's headline would have the record refused for ever.
/// </summary>
internal sealed class StorableText : DbCommandInterceptor
{
    public static StorableText Instance { get; } = new();

    public static string Of(string text) =>
        text.Contains('\0') || text.AsSpan().ContainsAnyInRange('\uD800', '\uDFFF')
            ? Encoding.UTF8.GetString(Encoding.UTF8.GetBytes(text)).Replace('\0', '\uFFFD')
            : text;

    public override DbCommand CommandInitialized(CommandEndEventData eventData, DbCommand result)
    {
        foreach (DbParameter parameter in result.Parameters)
        {
            if (parameter.Value is string text && Of(text) is var storable && !ReferenceEquals(storable, text))
            {
                parameter.Value = storable;
            }
            else if (parameter.Value is IEnumerable<string?> texts && texts.Any(one => one != null && Of(one) != one))
            {
                parameter.Value = texts.Select(one => one is null ? null : Of(one)).ToArray();
            }
        }

        return result;
    }
}
