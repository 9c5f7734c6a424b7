using EdgeEcg.Clinic.Access;
using EdgeEcg.Clinic.Audit;
using EdgeEcg.Clinic.Data;
using EdgeEcg.Clinic.Fleet;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Mvc;
using Microsoft.EntityFrameworkCore;

namespace EdgeEcg.Clinic.Pages.Fleet;

/// <summary>One device: how it is, who wore it, its token, and requests for its ring.</summary>
internal sealed class DeviceModel(
    ClinicDb db, DeviceRegister devices, WearRegister wear, StretchOrders stretches, AuditTrail audit) : FormPage
{
    private const int Latest = 30;

    [FromRoute]
    public Guid Id { get; set; }

    public DeviceView View { get; private set; } = null!;

    public int Unassigned { get; private set; }

    public List<StoredRecord> Unsure { get; private set; } = [];

    public List<(StretchOrder Order, string State)> Orders { get; private set; } = [];

    public Task<IActionResult> OnPostCodeAsync() =>
        SubmitAsync(async () => DevicesModel.CodeNote(await devices.IssueCodeAsync(View.Device), Origin));

    public Task<IActionResult> OnPostRevokeAsync() =>
        SubmitAsync(() => devices.RevokeAsync(View.Device), "The device is revoked.");

    public Task<IActionResult> OnPostEndAsync(Guid period) => SubmitAsync(
        () => Period(period) is var found && found == View.Wear
            ? wear.CorrectAsync(found, found.StartsAt, ThisSecond())
            : throw new ClinicException("That period is over already."),
        "The period has ended. Wipe the device before its next patient.");

    public Task<IActionResult> OnPostCorrectAsync(Guid period, DateTime? from, DateTime? until) => SubmitAsync(
        () => wear.CorrectAsync(Period(period), Utc(from) ?? default, Utc(until)),
        "The period is corrected, and the device's records have followed.");

    public Task<IActionResult> OnPostRemoveAsync(Guid period) =>
        SubmitAsync(() => wear.RemoveAsync(Period(period)), "The period is removed, and its records are unassigned.");

    [Requires(Policies.Clinical)]
    public Task<IActionResult> OnPostPlaceAsync(string? record, Guid? patient) => SubmitAsync(
        () => wear.PlaceAsync(
            Unsure.Find(one => one.Id == record) ?? throw new ClinicException("There is no such record."), patient),
        "The record is placed.");

    [Requires(Policies.Physician)]
    public Task<IActionResult> OnPostStretchAsync(DateTime? start, int seconds) => SubmitAsync(
        () => stretches.AskAsync(View.Device, Utc(start) ?? default, seconds),
        "The request goes with the reply to the device's next status.");

    protected override async Task<bool> LoadAsync()
    {
        var found = db.Devices.Include(one => one.Site).Include(one => one.WearPeriods).ThenInclude(one => one.Patient);
        if (await found.SingleOrDefaultAsync(one => one.Id == Id) is not { } device)
        {
            return false;
        }

        var records = db.Records.Where(record => record.DeviceId == Id && !record.IsScreening);
        View = new DeviceView(device, Clock.UtcNow());
        Unassigned = await records.CountAsync(record => record.PatientId == null);
        Unsure = await records.Where(record => record.TimeUnsure).OrderBy(record => record.PatientId != null)
            .ThenByDescending(record => record.Sequence).Take(Latest).ToListAsync();
        var open = await stretches.OpenAsync(Id, View.Wear?.PatientId, HttpContext.RequestAborted);
        var orders = await db.StretchOrders.Where(order => order.DeviceId == Id)
            .OrderByDescending(order => order.AskedAt).Take(Latest).ToListAsync();
        Orders = orders.ConvertAll(order => (order, order switch
        {
            { AnsweredAt: not null, Records: <= 0 } => $"The device holds none of it. {order.Note}",
            { AnsweredAt: not null } => $"Answered. Records made: {order.Records}. {order.Note}",
            _ when open.Exists(request => request.Id == order.Id.ToString("N")) => "Waits for the device.",
            _ => "Not answered while the device held it.",
        }));
        if (!HttpMethods.IsPost(Request.Method))
        {
            await audit.WriteAsync(AuditKind.View, "viewed a device", (object?)View.Wear ?? device);
        }

        return true;
    }

    private WearPeriod Period(Guid id) => View.Device.WearPeriods.Find(period => period.Id == id)
        ?? throw new ClinicException("The device has no such period.");
}
