using System.IO.Compression;
using System.Reflection;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using EdgeEcg.Clinic.Audit;
using EdgeEcg.Clinic.Data;
using EdgeEcg.Clinic.Live;
using EdgeEcg.Clinic.Storage;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;

namespace EdgeEcg.Clinic.Patients;

/// <summary>
/// All that the clinic holds of one patient, to hand over or to erase. Both follow the database's cascading foreign
/// keys, so a table that is added later is in both without a line here.
/// </summary>
internal sealed class PatientFile(ClinicDb db, IWaveformStore waveforms, AuditTrail audit, IChangeSignal changes)
{
    private const string Erased = "The patient is erased.";
    private const string ErasedButInJournal =
        "The patient is erased, but the database's journal was in use, and may hold traces until the clinic restarts.";

    private const int KeysAtOnce = 500;

    private static readonly JsonSerializerOptions Json = new(RecordSummary.Json)
    {
        WriteIndented = true,
        Encoder = System.Text.Encodings.Web.JavaScriptEncoder.Create(System.Text.Unicode.UnicodeRanges.All),
    };

    /// <summary>The audit entries about a patient, also those from before a record was known to be theirs.</summary>
    public static IQueryable<AuditEntry> Trail(ClinicDb db, Guid patientId)
    {
        var paths = db.Records.Where(record => record.PatientId == patientId).Select(record => "/records/" + record.Id);
        return db.AuditEntries.Where(entry => entry.PatientId == patientId)
            .Union(db.AuditEntries.Where(entry => paths.Contains(entry.Subject)));
    }

    /// <summary>
    /// Writes a ZIP file: <c>patient.json</c> with each table's rows, and each record as it was sent. It gives the
    /// records whose waveforms are lost, which <c>lost.txt</c> names too.
    /// </summary>
    public async Task<List<string>> ExportAsync(ClinicPatient patient, Stream output, CancellationToken cancellation)
    {
        await audit.WriteAsync(AuditKind.Export, "exported a patient", patient);
        var rows = new HashSet<object>(ReferenceEqualityComparer.Instance);
        await GatherAsync(db.Entry(patient).Metadata, [patient], rows);
        rows.UnionWith(await Trail(db, patient.Id).OrderBy(entry => entry.Id).ToListAsync(cancellation));
        var tables = rows.GroupBy(row => db.Entry(row).Metadata.GetTableName()!)
            .ToDictionary(table => SnakeCase(table.Key), table => table.Select(Describe));

        // Not disposed after a fault, so that half an export does not end like a whole one.
        var zip = await ZipArchive.CreateAsync(output, ZipArchiveMode.Create, true, null, cancellation);
        await using (var json = await zip.CreateEntry("patient.json").OpenAsync(cancellation))
        {
            await JsonSerializer.SerializeAsync(json, tables, Json, cancellation);
        }

        List<string> lost = [];
        foreach (var record in rows.OfType<StoredRecord>())
        {
            try
            {
                await AddAsync($"records/{record.Id}.eecg", await waveforms.GetAsync(record, cancellation));
            }
            catch (WaveformLostException)
            {
                lost.Add(record.Id);
            }
        }

        if (lost.Count > 0)
        {
            var list = $"The clinic's storage has lost the waveforms of these records:\n{string.Join('\n', lost)}\n";
            await AddAsync("lost.txt", Encoding.UTF8.GetBytes(list));
        }

        await zip.DisposeAsync();
        return lost;

        async Task AddAsync(string name, byte[] bytes)
        {
            await using var file = await zip.CreateEntry(name, CompressionLevel.NoCompression).OpenAsync(cancellation);
            await file.WriteAsync(bytes, cancellation);
        }
    }

    /// <summary>Leaves only the audit trail, where the patient is a random id that now leads nowhere.</summary>
    /// <returns>What to tell whoever asked.</returns>
    public async Task<string> EraseAsync(ClinicPatient patient)
    {
        var row = db.Patients.Where(one => one.Id == patient.Id);
        await using (var transaction = await db.Database.BeginTransactionAsync())
        {
            // Changing a unique column locks the row, so that no record can be added between the list and the delete.
            await row.ExecuteUpdateAsync(set => set.SetProperty(one => one.PersonId, patient.Id.ToString()));
            foreach (var record in await db.Records.AsNoTracking().Where(r => r.PatientId == patient.Id).ToListAsync())
            {
                await waveforms.DeleteAsync(record, CancellationToken.None);
            }

            // A device's last status counts what was found in its last wearer.
            await db.Devices.Where(device => device.WearPeriods.Where(period => period.StartsAt <= device.StatusAt)
                    .OrderByDescending(period => period.StartsAt).Select(period => period.PatientId)
                    .FirstOrDefault() == patient.Id)
                .ExecuteUpdateAsync(set => set.SetProperty(device => device.StatusJson, (string?)null)
                    .SetProperty(device => device.Profile, (string?)null));
            await row.ExecuteDeleteAsync();
            await audit.WriteAsync(AuditKind.Change, "erased a patient", patient);
            await transaction.CommitAsync();
        }

        changes.Publish(Topics.Records | Topics.Alerts, patient.SiteId);
        return !db.Database.IsSqlite() || await SecureDelete.EmptyJournalAsync(db) ? Erased : ErasedButInJournal;
    }

    private static string SnakeCase(string name) => JsonNamingPolicy.SnakeCaseLower.ConvertName(name);

    private async Task GatherAsync(IEntityType type, List<object> found, HashSet<object> rows)
    {
        var fresh = found.Where(rows.Add).ToList();
        foreach (var link in type.GetReferencingForeignKeys().Where(link =>
            link.DeleteBehavior == DeleteBehavior.Cascade && link.DeclaringEntityType.ClrType != typeof(RecordContent)))
        {
            var (column, key) = (link.Properties.Single(), link.PrincipalKey.Properties.Single());
            var load = GetType().GetMethod(nameof(LoadAsync), BindingFlags.NonPublic | BindingFlags.Instance)!
                .MakeGenericMethod(link.DeclaringEntityType.ClrType, column.ClrType);
            foreach (var keys in fresh.Select(row => db.Entry(row).Property(key).CurrentValue).Chunk(KeysAtOnce))
            {
                var dependents = await (Task<List<object>>)load.Invoke(this, [column.Name, keys])!;
                await GatherAsync(link.DeclaringEntityType, dependents, rows);
            }
        }
    }

    private async Task<List<object>> LoadAsync<TRow, TKey>(string column, object[] keys)
        where TRow : class
    {
        var wanted = keys.Cast<TKey>().ToList();
        return [.. await db.Set<TRow>().Where(row => wanted.Contains(EF.Property<TKey>(row, column))).ToListAsync()];
    }

    /// <summary>A column that holds JSON is given as JSON, under its name less that word.</summary>
    private Dictionary<string, object?> Describe(object row) => db.Entry(row).Properties.ToDictionary(
        column => SnakeCase(column.Metadata.Name.Replace("Json", "")),
        column => column is { CurrentValue: string text }
            && column.Metadata.Name.EndsWith("Json", StringComparison.Ordinal)
            ? JsonNode.Parse(text)
            : column.CurrentValue);
}
