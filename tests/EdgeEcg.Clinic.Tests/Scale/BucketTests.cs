using System.Net;
using EdgeEcg.Clinic.Data;
using EdgeEcg.Clinic.Patients;
using EdgeEcg.Clinic.Storage;
using EdgeEcg.Clinic.Tests.Reading;
using Microsoft.EntityFrameworkCore;
using static EdgeEcg.Clinic.Tests.TestClinic;

namespace EdgeEcg.Clinic.Tests.Scale;

public sealed class BucketTests
{
    [Fact]
    public async Task Waveforms_lie_in_the_bucket_unharmed_by_other_content_and_go_with_their_patient()
    {
        using var s3 = await S3rver.StartAsync();
        await using var clinic = await StartAsync(change: options => options with { S3 = s3.Settings });
        var (wearer, record) = (await clinic.WearerAsync(), SampleRecords.New());

        await UploadAsync(wearer.Device, record.Bytes());

        var file = Assert.Single(s3.Objects);
        Assert.Equal(record.Bytes(), await File.ReadAllBytesAsync(file));
        Assert.False(await clinic.DbAsync(db => db.Set<RecordContent>().AnyAsync()));
        var other = await UploadAsync(wearer.Device, (record with { Kind = "vt" }).Bytes());
        Assert.Equal(HttpStatusCode.Conflict, other.StatusCode);
        Assert.Equal(record.Bytes(), await clinic.State.ReadRecordAsync(record.Id));

        await File.WriteAllBytesAsync(file, [.. record.Bytes().Reverse()]);
        var damaged = await Assert.ThrowsAsync<ClinicException>(() => clinic.State.ReadRecordAsync(record.Id));
        Assert.Contains("damaged", damaged.Message);
        var without = await Assert.ThrowsAsync<ClinicException>(
            () => ClinicState.OpenAsync(clinic.Options with { S3 = null }));
        Assert.Contains("EDGE_ECG_S3_URL", without.Message);

        await clinic.State.UseAsync<PatientFile>(files => files.EraseAsync(wearer.Patient));
        Assert.Empty(s3.Objects);
    }

    // s3rver serves an empty object as one byte, so a mock gives the answer to a range that is not there.
    [Fact]
    public async Task An_empty_object_is_a_loss_and_no_outage()
    {
        await using var s3 = await HttpMock.StartAsync();
        s3.Status = (int)HttpStatusCode.RequestedRangeNotSatisfiable;
        using var bucket = new Bucket(new(s3.Address, "ecg", "key", "secret", "us-east-1"), TimeProvider.System);

        Assert.Null(await bucket.GetAsync("empty", CancellationToken.None));
    }

    [Fact]
    public async Task While_the_bucket_fails_the_database_takes_the_waveforms()
    {
        using var s3 = await S3rver.StartAsync();
        await using var clinic = await StartAsync(
            change: options => options with { S3 = s3.Settings, SkippedJobs = ["second-opinion"] });
        var (device, reader) = ((await clinic.WearerAsync()).Device, await clinic.ReaderAsync());
        var (before, during, after) = (Desk.At(0), Desk.At(1), Desk.At(2));
        await UploadAsync(device, before.Bytes());

        s3.LoseBucket();

        Assert.Equal(HttpStatusCode.Created, (await UploadAsync(device, during.Bytes())).StatusCode);
        Assert.Equal(during.Bytes(), await reader.GetByteArrayAsync($"{Api}/{during.Id}/content"));
        Assert.Contains("has a previous ECG, which", await reader.TextAsync($"/records/{during.Id}"));
        Assert.Equal(
            HttpStatusCode.ServiceUnavailable, (await reader.GetAsync($"{Api}/{before.Id}/content")).StatusCode);
        Assert.Equal(HttpStatusCode.OK, (await device.GetAsync("/healthz")).StatusCode);
        Assert.Contains(
            "cannot be used", await (await clinic.StaffAsync(Role.Administrator)).ReadAsync("/api/v1/health"));
        s3.FindBucket();
        clinic.Pass(TimeSpan.FromMinutes(1));
        await UploadAsync(device, after.Bytes());
        Assert.Equal(2, s3.Objects.Length);
    }
}
