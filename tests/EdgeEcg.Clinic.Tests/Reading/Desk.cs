using System.Net;
using System.Text.RegularExpressions;
using EdgeEcg.Clinic.Reading;
using EdgeEcg.Formats.Flagged;
using Microsoft.EntityFrameworkCore;

namespace EdgeEcg.Clinic.Tests.Reading;

/// <summary>What devices and physicians do in these tests, through the clinic's own routes.</summary>
internal static partial class Desk
{
    public const string Af = "164889003";
    public const string Flutter = "164890007";
    public const string Lbbb = "164909002";

    /// <summary>A short record from some minutes after the sample records' time.</summary>
    public static FlaggedRecord At(double minutes, Urgency urgency = Urgency.Routine)
    {
        var record = SampleRecords.New(1);
        return record with { RecordedAt = record.RecordedAt.AddMinutes(minutes), Urgency = urgency };
    }

    public static FlaggedRecord Finding(this FlaggedRecord record, params string[] codes) => record with
    {
        Kind = "morphology",
        Findings = [.. codes.Select(code => new RecordFinding(code, Vocabulary.Find(code)!.Name, "", "abnormal"))],
    };

    public static async Task<string> SendAsync(this HttpClient device, FlaggedRecord record)
    {
        (await TestClinic.UploadAsync(device, record.Bytes())).EnsureSuccessStatusCode();
        return record.Id;
    }

    /// <summary>A field may come several times, as ticked boxes do.</summary>
    public static async Task<HttpResponseMessage> PressAsync(
        this HttpClient reader, string action, params (string Name, string Value)[] fields) =>
        await (await reader.PrepareAsync(action, fields))();

    /// <summary>Fills in a form, and leaves only the sending to do.</summary>
    public static async Task<Func<Task<HttpResponseMessage>>> PrepareAsync(
        this HttpClient reader, string action, params (string Name, string Value)[] fields)
    {
        var token = Token().Match(await reader.GetStringAsync("/account")).Groups[1].Value;
        return () => reader.PostAsync(action, new FormUrlEncodedContent(
            fields.Append((Name: "__RequestVerificationToken", Value: token))
                .Select(field => KeyValuePair.Create(field.Name, field.Value))));
    }

    public static async Task SignAsync(
        this HttpClient reader, string id, Decision decision, params (string, string)[] fields) => Assert.Equal(
        HttpStatusCode.Found,
        (await reader.PressAsync($"/records/{id}", [("decision", $"{decision}"), .. fields])).StatusCode);

    public static async Task<string> TextAsync(this HttpClient reader, string address) =>
        WebUtility.HtmlDecode(await reader.GetStringAsync(address));

    public static async Task<List<string>> ListedAsync(this HttpClient reader, string address = "/") =>
        [.. Row().Matches(await reader.GetStringAsync(address)).Select(match => match.Groups[1].Value)];

    public static Task<List<StoredReading>> ReadingsAsync(this TestClinic clinic, string id) =>
        clinic.DbAsync(async db => await db.ReadingsOfAsync(await db.Records.SingleAsync(r => r.Id == id), default));

    /// <summary>A physician and a device of a new site, where no other test's records show.</summary>
    public static async Task<(HttpClient Reader, HttpClient Device, string Site)> RoomAsync(this TestClinic clinic)
    {
        var site = await clinic.SiteAsync();
        return (await clinic.StaffAsync(Role.Physician, site), await clinic.DeviceAsync(site: site), site);
    }

    [GeneratedRegex("__RequestVerificationToken\"[^>]* value=\"([^\"]+)")]
    private static partial Regex Token();

    [GeneratedRegex("href=\"/records/([0-9a-f]+)[^\"]*\" data-row")]
    private static partial Regex Row();
}
