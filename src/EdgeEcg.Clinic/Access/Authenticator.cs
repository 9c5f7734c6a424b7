using System.Globalization;
using EdgeEcg.Clinic.Data;
using Microsoft.AspNetCore.Identity;
using Microsoft.EntityFrameworkCore;
using QRCoder;

namespace EdgeEcg.Clinic.Access;

/// <summary>Identity's TOTP, with each code good only once, as RFC 6238 asks.</summary>
internal sealed class Authenticator(ClinicDb db, TimeProvider clock) : AuthenticatorTokenProvider<StaffMember>
{
    private const string Used = "used-code";

    // Identity takes a code for five steps of 30 s.
    private static readonly TimeSpan Remembered = TimeSpan.FromMinutes(5);

    /// <summary>
    /// The QR code that puts a key in an authenticator app: its width, and an SVG path of its squares.
    /// </summary>
    public static (int Size, string Path) Picture(string name, string key)
    {
        using var code = QRCodeGenerator.GenerateQrCode(
            $"otpauth://totp/EdgeEcg:{Uri.EscapeDataString(name)}?secret={key}&issuer=EdgeEcg",
            QRCodeGenerator.ECCLevel.L);
        var rows = code.ModuleMatrix;
        return (rows.Count, string.Concat(rows.SelectMany(
            (row, y) => Enumerable.Range(0, row.Length).Where(row.Get).Select(x => $"M{x} {y}h1v1h-1z"))));
    }

    public override async Task<bool> ValidateAsync(
        string purpose, string token, UserManager<StaffMember> manager, StaffMember user)
    {
        var code = token.Replace(" ", "");
        if (code.Length != 6 || !code.All(char.IsAsciiDigit) || !await base.ValidateAsync(purpose, code, manager, user))
        {
            return false;
        }

        var now = clock.UtcNow();
        var used = await db.UserTokens.Where(one => one.UserId == user.Id && one.LoginProvider == Used).ToListAsync();
        if (used.Exists(one => one.Name == code))
        {
            return false;
        }

        var oldest = (now - Remembered).Ticks;
        db.RemoveRange(used.Where(one => long.Parse(one.Value!, CultureInfo.InvariantCulture) < oldest));
        db.UserTokens.Add(new() { UserId = user.Id, LoginProvider = Used, Name = code, Value = $"{now.Ticks}" });
        await db.SaveChangesAsync();
        return true;
    }
}
