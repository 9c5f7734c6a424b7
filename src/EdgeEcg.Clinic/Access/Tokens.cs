using System.Buffers.Text;
using System.Security.Cryptography;
using System.Text;

namespace EdgeEcg.Clinic.Access;

/// <summary>The secrets of devices and sign-in links. They are long and random, so a fast hash protects them.</summary>
internal static class Tokens
{
    private const string Crockford = "0123456789ABCDEFGHJKMNPQRSTVWXYZ";

    // The prefix lets secret scanners find a token, and keeps a leading dash from passing for a flag.
    public static string New() => $"ecg_{Base64Url.EncodeToString(RandomNumberGenerator.GetBytes(32))}";

    /// <summary>
    /// A code to be typed: 80 bits, as XXXX-XXXX-XXXX-XXXX in Crockford's Base32, which has no I, L or O.
    /// </summary>
    public static string NewCode() => string.Join(
        '-', Enumerable.Range(0, 4).Select(_ => RandomNumberGenerator.GetString(Crockford, 4)));

    /// <summary>Forgives case, blanks, hyphens, and letters typed for the digits that they look like.</summary>
    public static string HashCode(string typed) => Hash(string.Concat(typed.ToUpperInvariant()
        .Where(char.IsLetterOrDigit).Select(c => c switch { 'O' => '0', 'I' or 'L' => '1', _ => c })));

    public static string Hash(string token) => Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(token)));
}
