using System.Buffers;
using System.Text;
using System.Text.RegularExpressions;
using System.Text.Unicode;

namespace EdgeEcg.Formats.Text;

/// <summary>Tells a text's encoding from its first bytes.</summary>
internal static partial class Encodings
{
    // Windows (western, Cyrillic, Greek, Chinese, Japanese, Korean, Taiwanese), then DOS.
    private static readonly int[] CodePages = [1252, 1251, 1253, 936, 932, 949, 950, 850];

    /// <summary>Null for what is no text.</summary>
    public static Encoding? Of(byte[] start)
    {
        var encoding = start switch
        {
            [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32,
            [0xFF, 0xFE, ..] => Encoding.Unicode,
            [0xFE, 0xFF, ..] => Encoding.BigEndianUnicode,
            [0xEF, 0xBB, 0xBF, ..] => Encoding.UTF8,
            _ when IsMostlyZero(start, first: 1) => Encoding.Unicode,
            _ when IsMostlyZero(start, first: 0) => Encoding.BigEndianUnicode,
            _ when IsUtf8(start) => Encoding.UTF8,
            _ => Legacy(start),
        };
        var controls = encoding.GetString(start).Count(c => c is < '\t' or (> '\r' and < '\u001A'));
        return controls <= start.Length / 200 ? encoding : null;
    }

    private static bool IsMostlyZero(byte[] start, int first) =>
        start.Where((value, i) => i % 2 == first && value == 0).Count() > start.Length / 4;

    private static bool IsUtf8(byte[] start) =>
        Utf8.ToUtf16(start, new char[start.Length], out _, out _, replaceInvalidSequences: false, isFinalBlock: false)
            != OperationStatus.InvalidData;

    // Digits are the same in all of them. Only a few words matter, so the page that spells most of those is taken.
    private static Encoding Legacy(byte[] start) => CodePages
        .Select(page => CodePagesEncodingProvider.Instance.GetEncoding(page)!)
        .MaxBy(encoding => KnownWord().Count(encoding.GetString(start)))!;

    [GeneratedRegex(
        @"(?<![^\x00-\x7F\uFF08])[\u00B5\u03BC][Vs\uFF36]|мк?В|Гц|[Вв]ремя|[Оо]тведение|时间|時間|시간|[微毫]伏|导联|誘導"
        + @"|采样|取樣|サンプリング|샘플|[\u2160-\u2162\uFF08](?=[\x00-\x7F])")]
    private static partial Regex KnownWord();
}
