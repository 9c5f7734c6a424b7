using System.Formats.Tar;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace EdgeEcg.Clinic.Backups;

/// <summary>The first entry of a backup.</summary>
/// <param name="Schema">The name of the last migration.</param>
internal sealed record BackupLabel(int Format, string Schema, DateTime MadeAt);

/// <summary>
/// A backup is a tar file, written and read in one pass: its label, the tables' rows as JSON, each record as it was
/// sent, and last a hash of all that came before.
/// </summary>
internal static class BackupFile
{
    public const int Format = 1;
    public const string Label = "backup.json";
    public const string Tables = "tables";
    public const string Records = "records";
    public const string RecordExtension = ".eecg";

    private const string Seal = "sha256";
    private const int LargestEntryBytes = 256 << 20;

    public static JsonSerializerOptions Json { get; } = new(RecordSummary.Json)
    {
        NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true,
    };

    /// <exception cref="InvalidDataException">At the end, if anything was changed or is missing.</exception>
    public static IEnumerable<(string Name, byte[] Bytes)> Read(Stream file)
    {
        using var tar = new TarReader(file, leaveOpen: true);
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        while (tar.GetNextEntry() is { Length: <= LargestEntryBytes } entry)
        {
            var bytes = new byte[entry.Length];
            entry.DataStream?.ReadExactly(bytes);
            if (entry.Name == Seal && bytes.SequenceEqual(SealOf(hash)))
            {
                yield break;
            }

            Note(hash, entry.Name, bytes);
            yield return (entry.Name, bytes);
        }

        throw new InvalidDataException("Its hash is missing or does not match.");
    }

    private static byte[] SealOf(IncrementalHash hash) =>
        Encoding.ASCII.GetBytes(Convert.ToHexStringLower(hash.GetCurrentHash()));

    private static void Note(IncrementalHash hash, string name, byte[] bytes)
    {
        hash.AppendData(Encoding.UTF8.GetBytes($"{name}\n"));
        hash.AppendData(bytes);
    }

    internal sealed class Writer(Stream file) : IDisposable
    {
        private readonly TarWriter _tar = new(file, TarEntryFormat.Ustar, leaveOpen: true);
        private readonly IncrementalHash _hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);

        public void Add(string name, byte[] bytes)
        {
            Note(_hash, name, bytes);
            _tar.WriteEntry(new UstarTarEntry(TarEntryType.RegularFile, name)
            {
                DataStream = new MemoryStream(bytes),
                Mode = UnixFileMode.UserRead | UnixFileMode.UserWrite,
            });
        }

        /// <summary>Without this, the file is no backup.</summary>
        public void Finish() => Add(Seal, SealOf(_hash));

        public void Dispose()
        {
            _tar.Dispose();
            _hash.Dispose();
        }
    }
}
