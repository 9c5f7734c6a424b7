using EdgeEcg.Clinic.Access;
using EdgeEcg.Clinic.Audit;
using EdgeEcg.Clinic.Data;
using Microsoft.EntityFrameworkCore;

namespace EdgeEcg.Clinic.Fleet;

internal sealed record KnownDevice(Guid Id, Guid SiteId, string Name);

/// <summary>The devices that may upload, their enrolment codes and their tokens.</summary>
internal sealed class DeviceRegister(ClinicDb db, AuditTrail audit, TimeProvider clock)
{
    public static readonly TimeSpan CodeLifetime = TimeSpan.FromHours(24);

    public async Task<Device?> FindAsync(string name, Site site)
    {
        name = Names.Checked(name);
        return await db.Devices.SingleOrDefaultAsync(device => device.SiteId == site.Id && device.Name == name);
    }

    /// <summary>Adds a device, which can do nothing until it has a token.</summary>
    public async Task<Device> AddAsync(string name, Site site)
    {
        if (await FindAsync(name, site) is not null)
        {
            throw new ClinicException($"There is a device named '{name}' already. Choose another name.");
        }

        var device = db.Add(new Device { SiteId = site.Id, Name = Names.Checked(name), AddedAt = clock.UtcNow() });
        await audit.WriteAsync(AuditKind.Change, "added a device", device.Entity);
        return device.Entity;
    }

    /// <summary>Gives a token, which cannot be shown again. The device's earlier token and codes end.</summary>
    public async Task<string> IssueTokenAsync(Device device)
    {
        var token = Tokens.New();
        (device.TokenSha256, device.RevokedAt) = (Tokens.Hash(token), null);
        await DropCodesAsync(device);
        await audit.WriteAsync(AuditKind.Change, "made a device's token", device);
        return token;
    }

    /// <summary>
    /// Gives a one-time code. Earlier codes end now; a token that the device has ends when it is used.
    /// </summary>
    public async Task<string> IssueCodeAsync(Device device)
    {
        var (code, expiresAt) = (Tokens.NewCode(), clock.UtcNow() + CodeLifetime);
        await DropCodesAsync(device);
        db.Add(new EnrolmentCode { CodeSha256 = Tokens.HashCode(code), DeviceId = device.Id, ExpiresAt = expiresAt });
        await audit.WriteAsync(AuditKind.Change, "made an enrolment code", device);
        return code;
    }

    /// <summary>
    /// Exchanges a code for a token. Of several who try at once, the one whose delete took effect wins.
    /// </summary>
    public async Task<(Device Device, string Token)?> EnrolAsync(string code, CancellationToken cancellation)
    {
        var (hash, now, token) = (Tokens.HashCode(code), clock.UtcNow(), Tokens.New());
        var valid = db.EnrolmentCodes.IgnoreQueryFilters().Where(one => one.CodeSha256 == hash && one.ExpiresAt > now);
        var found = valid.AsNoTracking().Include(one => one.Device.Site);
        if (await found.SingleOrDefaultAsync(cancellation) is not { Device: var device })
        {
            return null;
        }

        await using var transaction = await db.Database.BeginTransactionAsync(cancellation);
        if (await valid.ExecuteDeleteAsync(cancellation) != 1)
        {
            return null;
        }

        await db.Devices.IgnoreQueryFilters().Where(one => one.Id == device.Id).ExecuteUpdateAsync(
            set => set.SetProperty(one => one.TokenSha256, Tokens.Hash(token))
                .SetProperty(one => one.RevokedAt, (DateTime?)null),
            cancellation);
        await audit.WriteAsync(AuditKind.Access, "enrolled a device with its code", device);
        await transaction.CommitAsync(cancellation);
        return (device, token);
    }

    /// <summary>Ends the token at once. What the device has sent stays, and a new code brings it back.</summary>
    public async Task RevokeAsync(Device device)
    {
        (device.TokenSha256, device.RevokedAt) = (null, clock.UtcNow());
        await DropCodesAsync(device);
        await audit.WriteAsync(AuditKind.Change, "revoked a device", device);
    }

    private async Task DropCodesAsync(Device device) =>
        db.RemoveRange(await db.EnrolmentCodes.Where(code => code.DeviceId == device.Id).ToListAsync());
}
