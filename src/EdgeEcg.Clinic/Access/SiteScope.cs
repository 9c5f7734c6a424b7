using System.Linq.Expressions;
using System.Reflection;
using EdgeEcg.Clinic.Data;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Query.SqlExpressions;

namespace EdgeEcg.Clinic.Access;

/// <summary>Keeps every query and every save within the caller's site, so that no page has to remember to.</summary>
internal static class SiteScope
{
    public static void FilterReads(ModelBuilder model, ClinicDb db)
    {
        model.HasDbFunction(Method(nameof(IsVisible))).HasTranslation(sql => Translate(sql[0], sql[1]));
        model.Entity<Site>().HasQueryFilter(site => IsVisible(site.Id, db.VisibleSiteId));
        model.Entity<EnrolmentCode>().HasQueryFilter(code => IsVisible(code.Device.SiteId, db.VisibleSiteId));
        foreach (var type in model.Model.GetEntityTypes().Select(entity => entity.ClrType).ToList())
        {
            if (type.IsAssignableTo(typeof(ISiteOwned)))
            {
                Method(nameof(Filter)).MakeGenericMethod(type).Invoke(null, [model, db]);
            }
        }
    }

    /// <summary>The audit trail is let through: a stranger's failed sign-in belongs in a site's trail.</summary>
    public static void CheckWrites(ClinicDb db)
    {
        if (db.VisibleSiteId is { } own && db.ChangeTracker.Entries<ISiteOwned>().Any(
            row => row is { State: not EntityState.Unchanged, Entity: not AuditEntry } && row.Entity.SiteId != own))
        {
            throw new InvalidOperationException("A caller tried to write a row of another site.");
        }
    }

    private static void Filter<T>(ModelBuilder model, ClinicDb db)
        where T : class, ISiteOwned => model.Entity<T>().HasQueryFilter(row => IsVisible(row.SiteId, db.VisibleSiteId));

    private static bool IsVisible(Guid owner, Guid? visible) => visible is null || owner == visible;

    // Given as SQL, EF Core folds it to a plain equality or to nothing. Given as C#, it would keep an OR with a
    // parameter, which no index serves.
    private static SqlBinaryExpression Translate(SqlExpression owner, SqlExpression visible) => new(
        ExpressionType.OrElse,
        new SqlUnaryExpression(ExpressionType.Equal, visible, typeof(bool), null),
        new SqlBinaryExpression(ExpressionType.Equal, owner, visible, typeof(bool), null),
        typeof(bool),
        null);

    private static MethodInfo Method(string name) =>
        typeof(SiteScope).GetMethod(name, BindingFlags.NonPublic | BindingFlags.Static)!;
}
